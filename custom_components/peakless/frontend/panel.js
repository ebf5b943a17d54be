/** The sidebar's page: the whole card under a toolbar. */

/** @import { Hass } from "./types.d.ts" */

import { html, icon, stylesheet } from "./dom.js";
import { SETTINGS } from "./notices.js";

const STYLES = /* css */ `
  :host { display: block; min-height: 100vh; background: var(--primary-background-color); }
  header {
    position: sticky; top: 0; z-index: 4; display: flex; align-items: center; box-sizing: border-box;
    height: var(--header-height, 56px); padding: 0 12px;
    color: var(--app-header-text-color); background: var(--app-header-background-color);
    border-bottom: var(--app-header-border-bottom, 1px solid var(--divider-color));
  }
  h1 { flex: 1; margin: 0 12px; font-size: 20px; font-weight: 400; }
  a { display: flex; padding: 12px; border-radius: 50%; color: inherit; }
  a[hidden] { display: none; }
  main { box-sizing: border-box; max-width: 1200px; margin: auto; padding: min(16px, 2vw); }
`;

export class PeaklessPanel extends HTMLElement {
  #menu = html("ha-menu-button");
  #settings = html("a", { href: SETTINGS }, icon("cog-outline"));
  #card = html("peakless-card");

  constructor() {
    super();
    this.attachShadow({ mode: "open" }).append(
      stylesheet(STYLES),
      html("header", {}, this.#menu, html("h1", {}, "Peakless"), this.#settings),
      html("main", {}, this.#card),
    );
  }

  /** @param {Hass} hass */
  set hass(hass) {
    Object.assign(this.#menu, { hass });
    Object.assign(this.#card, { hass });
    this.#settings.hidden = !hass.user?.is_admin;
    this.#settings.ariaLabel = hass.localize("component.peakless.config_panel.link.settings");
  }

  /** @param {boolean} narrow */
  set narrow(narrow) {
    Object.assign(this.#menu, { narrow });
  }
}
