/** A device's lane on the timeline, and what is told of the run that is selected. */

/** @import { Device, Run } from "./types.d.ts" */
/** @import { Axis } from "./axis.js" */
/** @import { Words } from "./words.js" */

import { html, icon } from "./dom.js";

/** @type {Record<string, number | undefined>} */
const STEPS = { ArrowLeft: -1, ArrowRight: 1 };

/**
 * A lane is one stop for the tab key, and the arrow keys go through its runs.
 * @param {Device} device
 * @param {{ axis: Axis, words: Words, colour: string, selected: Run | undefined, select: (run: Run) => void }} context
 */
export function lane(device, { axis, words, colour, selected, select }) {
  const runs = device.runs.filter((run) => Date.parse(run.start) < axis.end);
  const stop = Math.max(selected ? runs.indexOf(selected) : 0, 0);
  const bars = runs.map((run, index) => {
    const [left, right] = [run.start, run.end].map((at) => axis.x(Date.parse(at)));
    return html(
      "button",
      {
        class: `run ${run.mode ?? ""} ${run.power ? "gauged" : ""} ${run.estimated ? "estimated" : ""}`,
        style: `left:${left}%;width:${right - left}%;--share:${run.power?.share ?? 1}`,
        "data-key": `run-${device.id} ${index}`,
        "aria-label": `${title(device, run, words)}, ${words.span(run)}`,
        "aria-pressed": String(run === selected),
        tabindex: index === stop ? 0 : -1,
        click: (/** @type {MouseEvent} */ event) => {
          event.stopPropagation();
          select(run);
        },
        keydown: (/** @type {KeyboardEvent} */ event) => {
          const next = index + (STEPS[event.key] ?? NaN);
          if (!runs[next]) return;
          event.preventDefault();
          bars[next].focus();
          select(runs[next]);
        },
      },
      run.mode &&
        html("span", {}, words.say(`battery_mode.${run.mode}`), run.power && ` ${words.power(run.power.mean_kw)}`),
    );
  });
  const deadline = device.deadline ? Date.parse(device.deadline) : Infinity;
  const track = html(
    "div",
    { class: "track" },
    ...bars,
    deadline < axis.end && html("div", { class: "deadline", style: `left:${axis.x(deadline)}%` }),
  );

  // A finger is wider than a short run, so a touch anywhere in the lane takes the nearest.
  const click = (/** @type {MouseEvent} */ event) => {
    const at = axis.timeAt(event, track);
    const distance = (/** @type {Run} */ run) => Math.max(Date.parse(run.start) - at, at - Date.parse(run.end));
    if (runs.length) select(runs.reduce((near, run) => (distance(run) < distance(near) ? run : near)));
  };
  return html(
    "div",
    {
      class: `lane ${runs.length ? "has-runs" : ""}`,
      role: "group",
      "aria-label": device.name,
      style: `--device:${colour}`,
      click,
    },
    html("div", { class: "lane-name", title: device.name }, device.name),
    track,
  );
}

/**
 * What stands below the lanes while no run is selected.
 * @param {Device[]} devices
 * @param {Words} words
 */
export function hint(devices, words) {
  return html(
    "p",
    { class: "hint" },
    devices.some((each) => each.runs.length) && html("span", {}, words.say("timeline.hint")),
    devices.some((each) => each.deadline) && html("span", { class: "key bracket" }, words.say("timeline.deadline")),
  );
}

/**
 * @param {Device} device
 * @param {Run} run
 * @param {{ words: Words, colour: string, close: () => void }} context
 */
export function runDetails(device, run, { words, colour, close }) {
  const facts = [words.span(run), figures(device, run, words)];
  return html(
    "div",
    { class: "details", style: `--device:${colour}` },
    html(
      "div",
      {},
      html("div", { class: "name" }, title(device, run, words)),
      html("div", { class: "quiet" }, facts.filter(Boolean).join(" · ")),
      html("div", {}, words.reason(run.reason)),
    ),
    html(
      "button",
      { class: "close", "data-key": `run-${device.id} close`, "aria-label": words.say("timeline.close"), click: close },
      icon("close"),
    ),
  );
}

/**
 * A run's energy, power and cost. Those of a run that is under way are only for its rest.
 * @param {Device} device
 * @param {Run} run
 * @param {Words} words
 */
function figures(device, run, words) {
  if (run.kwh <= 0) return null;
  const amount = `${run.estimated ? "≈ " : ""}${words.money(Math.abs(run.cost))}`;
  const all = [
    words.energy(run.kwh),
    run.power && words.say("timeline.mean_power", { power: words.power(run.power.mean_kw) }),
    device.look.runs_have_cost && words.say(`timeline.${run.cost < 0 ? "earns" : "costs"}`, { amount }),
  ];
  const figures = all.filter(Boolean).join(" · ");
  return run.counted_from ? words.say("format.rest", { time: words.time(run.counted_from), figures }) : figures;
}

/**
 * @param {Device} device
 * @param {Run} run
 * @param {Words} words
 */
function title(device, run, words) {
  return run.mode ? `${device.name}: ${words.say(`battery_mode.${run.mode}`)}` : device.name;
}
