/** The card's options. */

/** @import { CardConfig, Section } from "./types.d.ts" */

/** @type {Section[]} */
export const SECTIONS = ["summary", "timeline", "list", "market"];
export const HOURS = { min: 6, max: 72 };
export const DEFAULTS = { hours: 24, sections: SECTIONS };

/**
 * Fill in the defaults, or throw an error that Home Assistant shows in place of the card.
 * @param {CardConfig} config
 */
export function checked(config) {
  const { title, hours, sections, devices } = {
    title: config.title ?? "",
    hours: config.hours ?? DEFAULTS.hours,
    sections: config.sections ?? DEFAULTS.sections,
    devices: config.devices ?? [],
  };
  if (typeof hours !== "number" || !(hours >= HOURS.min && hours <= HOURS.max)) {
    throw new Error(`hours must be a number from ${HOURS.min} to ${HOURS.max}`);
  }
  if (!Array.isArray(sections) || !sections.every((each) => SECTIONS.includes(each))) {
    throw new Error(`sections must be a list of any of: ${SECTIONS.join(", ")}`);
  }
  if (!Array.isArray(devices) || !devices.every((each) => typeof each === "string")) {
    throw new Error("devices must be a list of device ids");
  }
  return { title: String(title), hours, sections, devices };
}
