/** The timeline's charts: prices, power, and the battery's level. Each has a legend that reads out one slot. */

/** @import { Plan } from "./types.d.ts" */
/** @import { Axis } from "./axis.js" */
/** @import { Words } from "./words.js" */

import { html, svg } from "./dom.js";

/** A limit that is further above the plan than this would only flatten the curves, and is named but not drawn. */
const FAR_LIMIT = 4;

/**
 * @typedef {{ kind: string, label: string, value?: (slot: number) => string }} Key
 * @typedef {{ name: string, isPlanned: boolean, keys: Key[], drawing: Element, marks: [number, string][] }} Chart
 *   A chart that is planned shows forecasts and intentions, and no readings.
 *   A mark is a label at a height, in percent from the top.
 */

/**
 * @param {Plan} plan
 * @param {Axis} axis
 * @param {Words} words
 * @returns {Chart[]}
 */
export function charts(plan, axis, words) {
  const all = [prices(plan, axis, words), power(plan, axis, words)];
  return plan.levels ? [...all, battery(plan.levels, axis, words)] : all;
}

/**
 * @param {Plan} plan
 * @param {Axis} axis
 * @param {Words} words
 * @returns {Chart}
 */
function prices(plan, axis, words) {
  const ahead = plan.prices.slice(0, axis.slots);
  const past = plan.past_prices.filter((price) => price !== null);
  const [least, most] = [Math.min(...ahead), Math.max(...ahead)];
  const y = scale(Math.min(0, least, ...past), Math.max(0, most, ...past));
  const part = (/** @type {boolean} */ estimated) =>
    ahead.map((price, slot) => (plan.estimated[slot] === estimated ? price : null));
  const hasEstimates = plan.estimated.slice(0, axis.slots).includes(true);
  return {
    name: "prices",
    isPlanned: false,
    keys: [
      {
        kind: "price",
        label: words.say("timeline.price"),
        value: (slot) => `${plan.estimated[slot] ? "≈ " : ""}${words.price(plan.prices[slot], 3)}`,
      },
      ...(hasEstimates ? [{ kind: "estimate", label: words.say("timeline.estimate") }] : []),
    ],
    drawing: canvas(
      ...steps("price", [...plan.past_prices, ...part(false)], axis.firstSlot, axis, y),
      ...steps("estimate", part(true), 0, axis, y),
    ),
    marks: apart([most, least, 0].map((price) => [y(price), words.number(price, Math.abs(price) < 10 ? 2 : 0)])),
  };
}

/**
 * @param {Plan} plan
 * @param {Axis} axis
 * @param {Words} words
 * @returns {Chart}
 */
function power(plan, axis, words) {
  // Without panels or a battery, the grid gives just what the house takes.
  const grid_kw = plan.sun_kw || plan.levels ? plan.grid_kw : null;
  const series = Object.entries({ sun: plan.sun_kw, house: plan.house_kw, grid: grid_kw }).flatMap(([kind, kw]) =>
    kw ? [{ kind, kw: kw.slice(0, axis.slots) }] : [],
  );
  const values = series.flatMap(({ kw }) => kw);
  const [least, most] = [Math.min(0, ...values), Math.max(1, ...values)];
  const limit = plan.limit_kw;
  const drawsLimit = limit !== null && limit <= FAR_LIMIT * most;
  const thresholds = (plan.threshold_kw ?? []).slice(0, axis.slots);
  const drawnThresholds = thresholds.map((kw) => (kw !== null && kw <= FAR_LIMIT * most ? kw : null));
  const top = Math.max(most, drawsLimit ? limit : 0, ...drawnThresholds.map((kw) => kw ?? 0));
  const threshold = (/** @type {number} */ slot) => (thresholds[slot] === null ? "–" : words.power(thresholds[slot]));
  const y = scale(least, top);
  return {
    name: "power",
    isPlanned: true,
    keys: [
      ...series.map(({ kind, kw }) => ({
        kind,
        label: words.say(`timeline.${kind}`),
        value: (/** @type {number} */ slot) => words.power(kw[slot]),
      })),
      ...(thresholds.some((kw) => kw !== null)
        ? [{ kind: "threshold", label: words.say("timeline.threshold"), value: threshold }]
        : []),
      ...(limit === null
        ? []
        : [{ kind: "limit", label: words.say("timeline.limit"), value: () => words.power(limit) }]),
    ],
    drawing: canvas(
      ...series.flatMap(({ kind, kw }) => steps(kind, kw, 0, axis, y)),
      ...steps("threshold", drawnThresholds, 0, axis, y),
      drawsLimit && svg("path", { class: "line limit", d: `M0 ${y(limit)}H100` }),
    ),
    marks: apart([0, top, least].map((kw) => [y(kw), words.number(kw, kw && Math.abs(kw) < 10 ? 1 : 0)])),
  };
}

/**
 * @param {number[]} levels
 * @param {Axis} axis
 * @param {Words} words
 * @returns {Chart}
 */
function battery(levels, axis, words) {
  const y = scale(0, 100);
  const points = levels.slice(0, axis.slots + 1).map((level, edge) => `${axis.x(axis.edge(edge))} ${y(level)}`);
  const line = `M${points.join("L")}`;
  return {
    name: "battery",
    isPlanned: true,
    keys: [{ kind: "level", label: words.say("timeline.battery"), value: (slot) => words.percent(levels[slot]) }],
    drawing: canvas(
      svg("path", { class: "area level", d: `${line}V100H${axis.x(axis.planStart)}Z` }),
      svg("path", { class: "line level", d: line }),
    ),
    marks: [0, 100].map((level) => [y(level), words.number(level, 0)]),
  };
}

/**
 * Draw one value a slot, as an area down to zero and its outline. Null leaves a gap.
 * @param {string} kind
 * @param {(number | null)[]} values
 * @param {number} firstSlot
 * @param {Axis} axis
 * @param {(value: number) => number} y
 */
function steps(kind, values, firstSlot, axis, y) {
  let [line, area] = ["", ""];
  values.forEach((value, index) => {
    if (value === null) return;
    const [left, right] = [index, index + 1].map((edge) => axis.x(axis.edge(firstSlot + edge)).toFixed(3));
    const [begins, ends] = [index - 1, index + 1].map((other) => (values[other] ?? null) === null);
    const step = `${y(value)}H${right}`;
    line += begins ? `M${left} ${step}` : `V${step}`;
    area += `${begins ? `M${left} ${y(0)}` : ""}V${step}${ends ? `V${y(0)}Z` : ""}`;
  });
  return line ? [svg("path", { class: `area ${kind}`, d: area }), svg("path", { class: `line ${kind}`, d: line })] : [];
}

/**
 * @param {number} bottom
 * @param {number} top
 * @returns {(value: number) => number} The height of a value, in percent from the top.
 */
function scale(bottom, top) {
  return (value) => Number(((100 * (top - value)) / (top - bottom || 1)).toFixed(2));
}

/**
 * Leave out marks that would overlap an earlier one.
 * @param {[number, string][]} marks
 */
function apart(marks) {
  return marks.filter(([y], index) => marks.slice(0, index).every(([other]) => Math.abs(y - other) > 16));
}

/** @param {...(Element | false)} paths */
function canvas(...paths) {
  return html(
    "div",
    { class: "canvas" },
    svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, ...paths),
  );
}
