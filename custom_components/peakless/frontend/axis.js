/** The stretch of time that the timeline shows. Positions are in percent, so that CSS fits it to any width. */

/** @import { Plan } from "./types.d.ts" */
/** @import { Words } from "./words.js" */

import { html } from "./dom.js";
import { HOUR, MINUTE } from "./words.js";

export class Axis {
  /**
   * @param {Plan} plan
   * @param {number} hours How far to look ahead, if the plan goes so far.
   */
  constructor(plan, hours) {
    this.step = plan.slot_minutes * MINUTE;
    this.planStart = Date.parse(plan.start);
    this.slots = Math.min(plan.prices.length, Math.ceil((hours * HOUR) / this.step));
    this.firstSlot = -plan.past_prices.length;
    this.start = this.edge(this.firstSlot);
    this.end = this.edge(this.slots);
  }

  /** @param {number} slot */
  edge(slot) {
    return this.planStart + slot * this.step;
  }

  /**
   * The planned slot that is nearest to a time.
   * @param {number} at
   */
  slotAt(at) {
    return Math.min(Math.max(Math.floor((at - this.planStart) / this.step), 0), this.slots - 1);
  }

  /** @param {number} at */
  x(at) {
    return Math.min(Math.max((100 * (at - this.start)) / (this.end - this.start), 0), 100);
  }

  /**
   * The time under a pointer.
   * @param {MouseEvent} event
   * @param {Element} across An element as wide as the axis.
   */
  timeAt(event, across) {
    const { left, width } = across.getBoundingClientRect();
    return this.start + ((event.clientX - left) / width) * (this.end - this.start);
  }

  /**
   * Lines and labels on whole hours of the user's clock. Every second one is left out on a narrow card.
   * @param {Words} words
   */
  ticks(words) {
    const hours = (this.slots * this.step) / HOUR;
    const every = hoursBetweenTicks(hours);
    const ticks = [];
    for (let at = this.start + this.step; at < this.end; at += this.step) {
      const hour = words.hourOfDay(at);
      if (hour % every === 0 && Number.isInteger(hour)) {
        const kind = `tick ${tickClass(hour, every)}`;
        const label = hour === 0 ? words.day(at) : words.tick.format(at);
        const hasRoom = this.x(at) > 3 && this.x(at) < 96;
        ticks.push(html("div", { class: kind, style: `left:${this.x(at)}%` }, hasRoom && html("span", {}, label)));
      }
    }
    return ticks;
  }
}

/** @param {number} hours The length of the axis. */
function hoursBetweenTicks(hours) {
  if (hours <= 12) return 1.5;
  if (hours <= 24) return 3;
  if (hours <= 48) return 6;
  return 12;
}

/**
 * @param {number} hour
 * @param {number} every The hours between ticks.
 */
function tickClass(hour, every) {
  if (hour === 0) return "midnight";
  return hour % (2 * every) ? "minor" : "";
}
