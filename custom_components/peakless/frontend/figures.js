/** The tiles for the price, the savings and the local market. An entity that the user may not see has none. */

/** @import { EntityIds, Hass, Home } from "./types.d.ts" */
/** @import { Words } from "./words.js" */

import { Axis } from "./axis.js";
import { entityButton, html } from "./dom.js";

/**
 * @param {Home} home
 * @param {number} hours
 * @param {Hass} hass
 * @param {Words} words
 */
export function summary({ plan, entities }, hours, hass, words) {
  const savings = ["today", "month"].map((period) => {
    const cost = numberOf(hass, entities[`cost_${period}`]);
    const note = cost !== null && words.say("summary.cost", { amount: words.money(cost) });
    return entityTile(
      hass,
      entities[`saving_${period}`],
      words.say(`summary.saving_${period}`),
      (amount) => words.money(amount),
      note,
    );
  });
  if (!plan) return savings;
  const axis = new Axis(plan, hours);
  const now = axis.slotAt(Date.now());
  const ahead = plan.prices.slice(now, axis.slots);
  const cheapest = now + ahead.indexOf(Math.min(...ahead));
  const cheapestTime = `${plan.estimated[cheapest] ? "≈ " : ""}${words.shortTime(axis.edge(cheapest))}`;
  const note = plan.estimated[now]
    ? words.say("summary.estimated")
    : cheapest === now
      ? words.say("summary.is_cheapest")
      : words.say("summary.cheapest", { time: cheapestTime });
  const price = `${plan.estimated[now] ? "≈ " : ""}${words.money(plan.prices[now], 3)}`;
  return [html("div", { class: "tile" }, ...figure(words.say("summary.price_now"), perKwh(price), note)), ...savings];
}

/**
 * @param {{ name: string, entities: EntityIds }} market
 * @param {Hass} hass
 * @param {Words} words
 */
export function market({ name, entities }, hass, words) {
  /** @type {Record<string, (value: number) => Node | string>} */
  const formats = {
    local_price: (price) => perKwh(words.money(price, 3)),
    expected_price: (price) => perKwh(words.money(price, 3)),
    bought: (kwh) => words.energy(kwh),
    sold: (kwh) => words.energy(kwh),
    gain: (amount) => words.money(amount),
    to_pay: (amount) => words.money(amount),
  };
  // Not every community has an organiser who supplies it.
  for (const key of ["allocation_today", "allocation_tomorrow", "to_organiser"]) {
    if (numberOf(hass, entities[key]) === null) continue;
    formats[key] = (value) => (key === "to_organiser" ? words.money(value) : words.energy(value));
  }
  const link = hass.states[entities.link ?? ""];
  const trade = hass.states[entities.market ?? ""];
  const lacksPrice = trade && link?.state === "connected" && !["trading", "unavailable"].includes(trade.state);
  const tiles = Object.entries(formats).map(([key, format]) =>
    entityTile(hass, entities[key], words.say(`market.${key}`), format),
  );
  return [
    html(
      "header",
      {},
      html("h2", {}, `${words.say("market.title")}: ${name}`),
      link &&
        html(
          "span",
          { class: `chip ${link.state === "connected" ? "good" : "warning"}` },
          hass.formatEntityState(link),
        ),
    ),
    lacksPrice && html("p", { class: "quiet" }, hass.formatEntityState(trade)),
    html("div", { class: "tiles" }, ...tiles),
  ];
}

/**
 * @param {Hass} hass
 * @param {string | undefined} entityId
 * @param {string} label
 * @param {(value: number) => Node | string} format
 * @param {string | false} [note]
 */
function entityTile(hass, entityId, label, format, note) {
  if (!entityId || !hass.states[entityId]) return null;
  const value = numberOf(hass, entityId);
  return entityButton(entityId, { class: "tile" }, ...figure(label, value === null ? "–" : format(value), note));
}

/**
 * @param {string} label
 * @param {Node | string} value
 * @param {string | false} [note]
 */
function figure(label, value, note) {
  return [
    html("span", { class: "quiet" }, label),
    html("b", {}, value),
    note && html("span", { class: "quiet" }, note),
  ];
}

/** @param {string} price */
function perKwh(price) {
  return html("span", {}, price, html("small", {}, "/kWh"));
}

/**
 * @param {Hass} hass
 * @param {string | undefined} entityId
 */
function numberOf(hass, entityId) {
  const value = parseFloat(hass.states[entityId ?? ""]?.state ?? "");
  return Number.isFinite(value) ? value : null;
}
