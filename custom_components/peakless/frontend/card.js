/** The dashboard card. It follows the overview, and has each part drawn again when that has something new. */

/** @import { CardConfig, Device, Hass, Home, Overview } from "./types.d.ts" */

import { checked } from "./config.js";
import { DeviceList } from "./devices.js";
import { html, refill, stylesheet } from "./dom.js";
import { follow } from "./feed.js";
import { market, summary } from "./figures.js";
import { notices } from "./notices.js";
import { STYLES } from "./styles.js";
import { TIMELINE_STYLES } from "./timeline-styles.js";
import { Timeline } from "./timeline.js";
import { MINUTE, Words, loadWords } from "./words.js";

const COLOURS = ["blue", "deep-orange", "teal", "purple", "pink", "indigo", "cyan", "brown"];
const PRESS_CHECK_MS = 100;

export class PeaklessCard extends HTMLElement {
  #title = html("h1");
  #notices = html("div", { class: "notices" });
  #summary = html("section", { class: "summary tiles" });
  #timeline = new Timeline();
  #devices = new DeviceList();
  #market = html("section", { class: "market" });

  /** @type {Hass | undefined} */
  #hass;
  /** @type {Overview} */
  #overview = { state: "loading" };
  #config = checked({});
  #hours = this.#config.hours;
  /** @type {(() => void) | undefined} */
  #stop;
  /** @type {number | undefined} */
  #postponedDraw;
  /**
   * What each part was last drawn from.
   * @type {Map<Element, string>}
   */
  #drawn = new Map();

  static getStubConfig() {
    return {};
  }

  static async getConfigElement() {
    await import("./editor.js");
    return document.createElement("peakless-card-editor");
  }

  constructor() {
    super();
    const parts = [
      this.#title,
      this.#notices,
      this.#summary,
      this.#timeline.element,
      this.#devices.element,
      this.#market,
    ];
    this.attachShadow({ mode: "open" }).append(stylesheet(STYLES + TIMELINE_STYLES), html("ha-card", {}, ...parts));
  }

  /** @param {CardConfig} config */
  setConfig(config) {
    this.#config = checked(config);
    this.#hours = this.#config.hours;
    this.#draw();
  }

  /** @param {Hass} hass */
  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    this.#start();
    const isReworded =
      hass.localize !== before?.localize || hass.locale !== before.locale || hass.config !== before.config;
    if (isReworded) loadWords(hass);
    if (isReworded || hass.formatEntityState !== before.formatEntityState) this.#drawn.clear();
    if (!this.#drawn.size || this.#entityIds().some((id) => hass.states[id] !== before?.states[id])) this.#draw();
  }

  getCardSize() {
    return 4 * this.#config.sections.length;
  }

  getGridOptions() {
    return { columns: "full", min_columns: 9 };
  }

  connectedCallback() {
    this.#start();
  }

  disconnectedCallback() {
    this.#stop?.();
    this.#stop = undefined;
  }

  #start() {
    if (this.#stop || !this.#hass || !this.isConnected) return;
    const unfollow = follow(this.#hass.connection, (overview) => {
      this.#overview = overview;
      if (this.#hass) loadWords(this.#hass);
      this.#draw();
    });
    const clock = setInterval(() => this.#draw(), MINUTE / 2);
    this.#stop = () => {
      unfollow();
      clearInterval(clock);
    };
  }

  get #home() {
    return "devices" in this.#overview ? this.#overview : null;
  }

  #entityIds() {
    return Object.values({ ...this.#home?.entities, ...this.#home?.market?.entities }).map(String);
  }

  #draw() {
    const [hass, home, hours] = [this.#hass, this.#home, this.#hours];
    if (!hass) return;
    // Drawing replaces the buttons, and a button that is replaced between press and release gets no click.
    clearTimeout(this.#postponedDraw);
    if (this.shadowRoot?.querySelector("button:active, a:active, .lane:active")) {
      this.#postponedDraw = setTimeout(() => this.#draw(), PRESS_CHECK_MS);
      return;
    }
    const { title, sections, devices: chosen } = this.#config;
    const words = new Words(hass, home?.currency);
    const all = home?.devices ?? [];
    const devices = chosen.length ? chosen.flatMap((id) => all.filter((device) => device.id === id)) : all;
    const colourOf = (/** @type {Device} */ device) => colour(device, all);
    const states = this.#entityIds().map((id) => hass.states[id]?.state);
    const minute = Math.floor(Date.now() / MINUTE);
    const setHours = (/** @type {number} */ more) => {
      this.#hours = more;
      this.#draw();
    };

    this.#part(this.#title, title || null, () => refill(this.#title, title));
    this.#part(this.#notices, [this.#overview.state, home?.observe_only, all.length, devices.length], () =>
      refill(this.#notices, ...notices(this.#overview, devices.length > 0, hass, words)),
    );
    this.#part(this.#summary, home && sections.includes("summary") && [home.plan, states, hours, minute], () =>
      refill(this.#summary, ...(home ? summary(home, hours, hass, words) : [])),
    );
    const plan = sections.includes("timeline") && home?.plan;
    this.#part(this.#timeline.element, plan && [plan, devices, hours, minute], () => {
      if (plan) this.#timeline.show({ plan, devices, colourOf, words, hours, setHours });
    });
    this.#part(this.#devices.element, sections.includes("list") && devices.length > 0 && [devices, minute], () =>
      this.#devices.show({ hass, devices, colourOf, words }),
    );
    const joined = sections.includes("market") && home?.market;
    this.#part(this.#market, joined && [joined, states], () => {
      if (joined) refill(this.#market, ...market(joined, hass, words));
    });
  }

  /**
   * Hide a part that has no data, and draw one whose data has changed.
   * @param {HTMLElement} element
   * @param {unknown} data
   * @param {() => void} draw
   */
  #part(element, data, draw) {
    const key = JSON.stringify(data);
    element.hidden = !data;
    if (data && this.#drawn.get(element) !== key) draw();
    this.#drawn.set(element, key);
  }
}

/**
 * A device has the same colour on every card, whichever others are chosen.
 * @param {Device} device
 * @param {Home["devices"]} all
 */
function colour(device, all) {
  const index = all.filter((each) => !each.look.colour).findIndex((each) => each.id === device.id);
  return `var(--${device.look.colour ?? COLOURS[index % COLOURS.length]}-color)`;
}
