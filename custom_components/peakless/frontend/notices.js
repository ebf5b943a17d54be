/** What the card says in place of a plan, or above it. */

/** @import { Hass, Overview } from "./types.d.ts" */
/** @import { Words } from "./words.js" */

import { entityButton, html, icon } from "./dom.js";

export const SETTINGS = "/config/integrations/integration/peakless";
const REPAIRS = "/config/repairs";

/**
 * Each notice's tone and, for an administrator, where to go about it.
 * @type {Record<string, { tone: keyof typeof ICONS, link?: [label: string, path: string] }>}
 */
const NOTICES = {
  loading: { tone: "busy" },
  starting: { tone: "busy" },
  planning: { tone: "busy" },
  unreachable: { tone: "error" },
  not_allowed: { tone: "info" },
  not_set_up: { tone: "info", link: ["settings", "/config/integrations/dashboard/add?domain=peakless"] },
  not_running: { tone: "error", link: ["settings", SETTINGS] },
  no_prices: { tone: "error", link: ["repairs", REPAIRS] },
  planning_failed: { tone: "error", link: ["repairs", REPAIRS] },
  no_devices: { tone: "info", link: ["add_device", SETTINGS] },
  none_chosen: { tone: "info" },
  observe_only: { tone: "warning" },
};
const ICONS = { busy: "loading", info: "information-outline", warning: "eye-outline", error: "alert-circle-outline" };

/**
 * @param {Overview} overview
 * @param {boolean} showsDevices Whether any of the home's devices is among those chosen for the card.
 * @param {Hass} hass
 * @param {Words} words
 */
export function notices(overview, showsDevices, hass, words) {
  const home = "devices" in overview ? overview : null;
  const observing = home?.entities.observe_only;
  return [
    overview.state !== "ready" && notice(overview.state, hass, words),
    home?.observe_only &&
      notice(
        "observe_only",
        hass,
        words,
        observing ? entityButton(observing, { class: "action" }, words.say("link.observe_only")) : null,
      ),
    home && !showsDevices && notice(home.devices.length ? "none_chosen" : "no_devices", hass, words),
  ];
}

/**
 * @param {string} name
 * @param {Hass} hass
 * @param {Words} words
 * @param {Element | null} [button]
 */
function notice(name, hass, words, button) {
  const { tone, link } = NOTICES[name];
  return html(
    "div",
    { class: `notice ${tone}`, role: tone === "error" ? "alert" : "status" },
    icon(ICONS[tone]),
    html("p", {}, words.say(`state.${name}`)),
    link &&
      hass.user?.is_admin &&
      html("a", { class: "action", href: link[1], "data-key": name }, words.say(`link.${link[0]}`)),
    button,
  );
}
