/** Each device's state, reason and next run, with the buttons that its user may press. */

/** @import { Action, Device, Hass } from "./types.d.ts" */
/** @import { Words } from "./words.js" */

import { entityButton, html, icon, refill } from "./dom.js";

/**
 * These are the actions that automations use too, so Home Assistant checks the user's rights.
 * @type {Record<Action, (hass: Hass, device: Device) => Promise<unknown>>}
 */
const ACTIONS = {
  request: (hass, { id }) => hass.callService("peakless", "request", { device_id: id }),
  unskip: (hass, { id }) => hass.callService("peakless", "request", { device_id: id }),
  skip: (hass, { id }) => hass.callService("peakless", "cancel", { device_id: id }),
  run_now: (hass, device) => setMode(hass, device, "run_now"),
  automatic: (hass, device) => setMode(hass, device, "automatic"),
};

/** @typedef {{ hass: Hass, devices: Device[], colourOf: (device: Device) => string, words: Words }} Shown */

export class DeviceList {
  element = html("section", { class: "devices" });

  /** @type {Shown | undefined} */
  #shown;
  /**
   * The device whose skip waits to be confirmed.
   * @type {string | null}
   */
  #asking = null;

  /** @param {Shown} shown */
  show(shown) {
    this.#shown = shown;
    if (!shown.devices.some((device) => device.id === this.#asking && device.is_held)) this.#asking = null;
    refill(
      this.element,
      html("header", {}, html("h2", {}, shown.words.say("device.title"))),
      html("ul", {}, ...shown.devices.map((device) => this.#row(device, shown))),
    );
  }

  /**
   * @param {Device} device
   * @param {Shown} shown
   */
  #row(device, { hass, words, colourOf }) {
    const { id, name, look, status, status_label, entities } = device;
    const named = { class: "name", "data-key": `${id} name` };
    return html(
      "li",
      { class: `device ${status}`, style: `--device:${colourOf(device)}`, "aria-label": name },
      html("div", { class: "badge" }, icon(look.icon)),
      html(
        "div",
        { class: "about" },
        html(
          "div",
          { class: "heading" },
          entities.status ? entityButton(entities.status, named, name) : html("span", { class: "name" }, name),
          html("span", { class: "chip status" }, status_label ? words.say(status_label) : words.status(status)),
          device.at_risk && html("span", { class: "chip warning" }, words.say("device.at_risk")),
        ),
        html("div", { class: "reason" }, words.reason(device.reason)),
        html("div", { class: "facts" }, nextRun(device, words), deadline(device, words)),
      ),
      this.#asking === id ? this.#question(device, hass, words) : this.#buttons(device, hass, words),
    );
  }

  /**
   * @param {Device} device
   * @param {Hass} hass
   * @param {Words} words
   */
  #buttons(device, hass, words) {
    const buttons = device.actions.map((action) => {
      const label = action === "run_now" ? device.look.run_now_label : `action.${action}`;
      const needsConfirming = action === "skip" && device.is_held;
      return button(device, words, label, () =>
        needsConfirming ? this.#ask(device.id) : perform(action, hass, device),
      );
    });
    return html("div", { class: "actions" }, ...buttons);
  }

  /**
   * Skipping a held machine starts it, which nobody would expect.
   * @param {Device} device
   * @param {Hass} hass
   * @param {Words} words
   */
  #question(device, hass, words) {
    return html(
      "div",
      { class: "question" },
      html("p", { role: "alert" }, words.say("device.held_warning", { name: device.name })),
      html(
        "div",
        { class: "actions" },
        button(device, words, "action.keep", () => this.#ask(null), "action.skip"),
        button(device, words, "action.skip_anyway", () => perform("skip", hass, device)),
      ),
    );
  }

  /** @param {string | null} id */
  #ask(id) {
    this.#asking = id;
    if (this.#shown) this.show(this.#shown);
  }
}

/**
 * @param {Device} device
 * @param {Words} words
 * @param {string} label
 * @param {() => void} click
 * @param {string} key The button whose focus it takes over.
 */
function button(device, words, label, click, key = label) {
  const text = words.say(label);
  const attributes = { class: "action", "data-key": `${device.id} ${key}`, "aria-label": `${text}: ${device.name}` };
  return html("button", { ...attributes, click }, text);
}

/**
 * @param {Device} device
 * @param {Words} words
 */
function nextRun({ look, runs }, words) {
  const run = runs.find((each) => Date.parse(each.start) > Date.now());
  if (!run) return null;
  const what = [
    run.mode && words.say(`battery_mode.${run.mode}`),
    words.span(run),
    !run.mode && look.runs_have_cost && `${run.estimated ? "≈ " : ""}${words.money(run.cost)}`,
  ];
  const label = words.say(look.next_run_label);
  return html("span", { class: "next" }, `${label} `, html("b", {}, what.filter(Boolean).join(" · ")));
}

/**
 * @param {Device} device
 * @param {Words} words
 */
function deadline({ id, look, deadline, entities }, words) {
  if (!deadline) return null;
  const text = [`${words.say(look.deadline_label)} `, html("b", {}, words.shortTime(deadline))];
  return entities.deadline
    ? entityButton(entities.deadline, { class: "finish", "data-key": `${id} deadline` }, ...text)
    : html("span", { class: "finish" }, ...text);
}

/**
 * @param {Action} action
 * @param {Hass} hass
 * @param {Device} device
 */
function perform(action, hass, device) {
  // Home Assistant has already shown the user why it was refused.
  ACTIONS[action](hass, device).catch(() => {});
}

/**
 * @param {Hass} hass
 * @param {Device} device
 * @param {string} option
 */
function setMode(hass, { entities }, option) {
  return hass.callService("select", "select_option", { entity_id: entities.mode, option });
}
