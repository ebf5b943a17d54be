/** The card's visual editor, on Home Assistant's own form. */

/** @import { CardConfig, Hass } from "./types.d.ts" */

import { DEFAULTS, HOURS, SECTIONS, checked } from "./config.js";
import { fire, html } from "./dom.js";
import { Words } from "./words.js";

/** Each device has a mode or a programme length, and the home and the community have neither. */
const ON_A_DEVICE = [
  { integration: "peakless", domain: "select" },
  { integration: "peakless", domain: "sensor", device_class: "duration" },
];

class PeaklessCardEditor extends HTMLElement {
  #form = html("ha-form", {
    "value-changed": (/** @type {CustomEvent} */ event) => {
      event.stopPropagation();
      fire(this, "config-changed", { config: event.detail.value });
    },
  });
  /** @type {Hass["localize"] | undefined} */
  #localize;

  connectedCallback() {
    this.append(this.#form);
  }

  /** @param {CardConfig} config */
  setConfig(config) {
    checked(config);
    Object.assign(this.#form, { data: { ...DEFAULTS, ...config } });
  }

  /** @param {Hass} hass */
  set hass(hass) {
    Object.assign(this.#form, { hass });
    if (hass.localize === this.#localize) return;
    this.#localize = hass.localize;
    const words = new Words(hass);
    const options = SECTIONS.map((value) => ({ value, label: words.say(`editor.${value}`) }));
    Object.assign(this.#form, {
      schema: [
        { name: "title", selector: { text: {} } },
        { name: "hours", required: true, selector: { number: { ...HOURS, step: 6, mode: "slider" } } },
        { name: "sections", selector: { select: { multiple: true, mode: "list", options } } },
        {
          name: "devices",
          selector: { device: { multiple: true, entity: ON_A_DEVICE } },
        },
      ],
      computeLabel: (/** @type {{ name: string }} */ { name }) => words.say(`editor.${name}`),
      computeHelper: (/** @type {{ name: string }} */ { name }) =>
        name === "devices" && words.say("editor.devices_help"),
    });
  }
}

if (!customElements.get("peakless-card-editor")) customElements.define("peakless-card-editor", PeaklessCardEditor);
