/** Defines the card and the panel. */

import { PeaklessCard } from "./card.js";
import { PeaklessPanel } from "./panel.js";

// After an update, a page that has stayed open loads the new modules beside the old.
if (!customElements.get("peakless-card")) {
  customElements.define("peakless-card", PeaklessCard);
  customElements.define("peakless-panel", PeaklessPanel);
  (window.customCards ??= []).push({ type: "peakless-card", name: "Peakless", preview: true });
}
