/** The charts and the devices' lanes over one time axis. */

/** @import { Device, Plan, Run } from "./types.d.ts" */
/** @import { Chart } from "./charts.js" */
/** @import { Words } from "./words.js" */

import { Axis } from "./axis.js";
import { charts } from "./charts.js";
import { HOURS } from "./config.js";
import { html, refill } from "./dom.js";
import { hint, lane, runDetails } from "./lanes.js";

/**
 * How many slots each key moves the cursor.
 * @type {Record<string, number | undefined>}
 */
const MOVES = { ArrowLeft: -1, ArrowRight: 1, PageDown: -4, PageUp: 4, Home: -Infinity, End: Infinity };

/**
 * @typedef {object} Shown
 * @property {Plan} plan
 * @property {Device[]} devices
 * @property {(device: Device) => string} colourOf
 * @property {Words} words
 * @property {number} hours
 * @property {(hours: number) => void} setHours
 */

export class Timeline {
  #header = html("header");
  #plot = html("div", { class: "plot", keydown: (event) => event.key === "Escape" && this.#select(null) });
  #footer = html("div", { "aria-live": "polite" });
  element = html("section", { class: "timeline" }, this.#header, this.#plot, this.#footer);

  /** @type {Shown | undefined} */
  #shown;
  /**
   * The selected run, by a time within it, since every plan brings new runs.
   * @type {{ id: string, at: number } | null}
   */
  #selection = null;
  /**
   * The time that the legends read out; null for now.
   * @type {number | null}
   */
  #cursor = null;
  #told = "";

  /** @param {Shown} shown */
  show(shown) {
    this.#shown = shown;
    const { plan, devices, words, hours, colourOf } = shown;
    const axis = new Axis(plan, hours);
    const { id, at = NaN } = this.#selection ?? {};
    const device = devices.find((each) => each.id === id);
    const selected = device?.runs.find((run) => Date.parse(run.start) <= at && at < Date.parse(run.end));
    const lanes = devices
      .filter((each) => each.runs.length || each.look.shows_empty_lane)
      .map((each) =>
        lane(each, { axis, words, colour: colourOf(each), selected, select: (run) => this.#select(each, run) }),
      );

    refill(this.#header, html("h2", {}, words.say("timeline.title")), this.#ranges(shown));
    refill(
      this.#plot,
      html("div", { class: "ticks", "aria-hidden": "true" }, ...axis.ticks(words)),
      this.#charts(charts(plan, axis, words), axis, words),
      ...lanes,
      html("div", { class: "now", style: `left:${axis.x(Date.now())}%` }, html("span", {}, words.say("timeline.now"))),
    );
    const footer =
      device && selected
        ? runDetails(device, selected, { words, colour: colourOf(device), close: () => this.#close() })
        : hint(devices, words);
    // A screen reader would say it again whenever it is replaced.
    if (this.#told !== footer.outerHTML) {
      this.#told = footer.outerHTML;
      refill(this.#footer, footer);
    }
  }

  #close() {
    this.#plot.querySelector(".run[aria-pressed=true]")?.closest("button")?.focus();
    this.#select(null);
  }

  /**
   * @param {Device | null} device
   * @param {Run} [run]
   */
  #select(device, run) {
    this.#selection = device && run ? { id: device.id, at: (Date.parse(run.start) + Date.parse(run.end)) / 2 } : null;
    if (this.#shown) this.show(this.#shown);
  }

  /** @param {Shown} shown */
  #ranges({ words, hours, setHours }) {
    const buttons = [...new Set([12, 24, hours, HOURS.max])]
      .sort((one, other) => one - other)
      .map((each) =>
        html(
          "button",
          { "data-key": `range ${each}`, "aria-pressed": String(each === hours), click: () => setHours(each) },
          each === HOURS.max ? words.say("timeline.all") : words.say("timeline.hours", { hours: String(each) }),
        ),
      );
    return html("div", { class: "ranges", role: "group", "aria-label": words.say("timeline.range") }, ...buttons);
  }

  /**
   * The charts are one slider, which a pointer or the arrow keys move through the slots.
   * @param {Chart[]} all
   * @param {Axis} axis
   * @param {Words} words
   */
  #charts(all, axis, words) {
    const cursor = html("div", { class: "cursor" }, html("span"));
    const readouts = new Map(all.flatMap((chart) => chart.keys).map((key) => [key, html("b")]));
    // Without these, the figures at "Now" would be taken for live readings.
    const captions = new Map(
      all.filter((chart) => chart.isPlanned).map((chart) => [chart.name, html("span", { class: "planned-for" })]),
    );
    const slot = () => axis.slotAt(this.#cursor ?? Date.now());

    const moveTo = (/** @type {number | null} */ at) => {
      this.#cursor = at;
      const time = words.shortTime(axis.edge(slot()));
      const said = [time];
      for (const [{ label, value }, readout] of readouts) {
        readout.textContent = value?.(slot()) ?? "";
        if (value) said.push(`${label} ${readout.textContent}`);
      }
      for (const caption of captions.values()) caption.textContent = words.say("timeline.planned_for", { time });
      cursor.hidden = at === null;
      cursor.style.setProperty("--x", String(axis.x(axis.edge(slot() + 0.5))));
      cursor.children[0].textContent = time;
      slider.ariaValueNow = String(slot());
      slider.ariaValueText = said.join(", ");
    };
    const follow = (/** @type {PointerEvent} */ event) => moveTo(axis.timeAt(event, slider));

    /** @type {HTMLElement} */
    const slider = html(
      "div",
      {
        class: "charts",
        role: "slider",
        tabindex: 0,
        "data-key": "charts",
        "aria-label": words.say("timeline.cursor"),
        "aria-valuemin": 0,
        "aria-valuemax": axis.slots - 1,
        pointerdown: follow,
        pointermove: follow,
        // A finger leaves as it lifts, and its reading should stay.
        pointerleave: (event) => event.pointerType !== "touch" && moveTo(null),
        pointercancel: () => moveTo(null),
        blur: () => setTimeout(() => slider.isConnected && moveTo(null)),
        keydown: (event) => {
          const move = MOVES[event.key];
          if (move === undefined) return;
          event.preventDefault();
          moveTo(axis.edge(axis.slotAt(axis.edge(slot() + move))));
        },
      },
      ...all.map(({ name, keys, drawing, marks }) => {
        drawing.append(...marks.map(([y, label]) => html("span", { class: "mark", style: `top:${y}%` }, label)));
        const legend = keys.map((key) =>
          html("span", { class: `key ${key.kind}` }, `${key.label} `, readouts.get(key)),
        );
        return html(
          "div",
          { class: `chart ${name}` },
          html("div", { class: "legend" }, captions.get(name), ...legend),
          drawing,
        );
      }),
      cursor,
    );
    moveTo(this.#cursor);
    return slider;
  }
}
