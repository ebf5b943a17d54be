/** Words, numbers and times as one user has them set: their language, number format, clock and time zone. */

/** @import { Hass, Reason, Run } from "./types.d.ts" */

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
/** A time that is further from now than this is given with its weekday, as in `words.py`. */
const NEEDS_NO_DAY = 20 * HOUR;
/** Beyond this, a weekday could be taken for this week's, so the date is given. */
const NEEDS_NO_DATE = 6 * 24 * HOUR;

/**
 * Locales that write numbers in each of the profile's formats.
 * @type {Record<string, string | undefined>}
 */
const NUMBER_LOCALES = { comma_decimal: "en-US", decimal_comma: "de", space_comma: "fr", quote_decimal: "de-CH" };

/**
 * Have `hass.localize` know the card's words. This does nothing once it has worked, until the language changes.
 * @param {Hass} hass
 */
export function loadWords(hass) {
  // Home Assistant itself tells of a connection that is down.
  for (const category of ["config_panel", "entity"]) hass.loadBackendTranslation(category, "peakless").catch(() => {});
}

export class Words {
  #hass;
  #currency;
  #numberLocale;
  #clock;
  #weekday;
  #shortWeekday;
  #date;
  #shortDate;
  #hourOfDay;

  /**
   * @param {Hass} hass
   * @param {string} [currency]
   */
  constructor(hass, currency = "EUR") {
    const { language, number_format, time_format, time_zone } = hass.locale;
    const timeZone = time_zone === "server" ? hass.config.time_zone : undefined;
    const usual = new Intl.DateTimeFormat(time_format === "system" ? undefined : language, { hour: "numeric" });
    const is12 = time_format === "12" || (time_format !== "24" && usual.resolvedOptions().hour12);
    this.#hass = hass;
    this.#currency = currency;
    this.#numberLocale = number_format === "system" ? undefined : (NUMBER_LOCALES[number_format] ?? language);
    /** @type {Intl.DateTimeFormatOptions} */
    const hours = is12
      ? { timeZone, hourCycle: "h12", hour: "numeric" }
      : { timeZone, hourCycle: "h23", hour: "2-digit" };
    this.#clock = new Intl.DateTimeFormat(language, { ...hours, minute: "2-digit" });
    this.tick = is12 ? new Intl.DateTimeFormat(language, hours) : this.#clock;
    this.#weekday = new Intl.DateTimeFormat(language, { timeZone, weekday: "long" });
    this.#shortWeekday = new Intl.DateTimeFormat(language, { timeZone, weekday: "short" });
    this.#date = new Intl.DateTimeFormat(language, { timeZone, day: "numeric", month: "long" });
    this.#shortDate = new Intl.DateTimeFormat(language, { timeZone, day: "numeric", month: "short" });
    this.#hourOfDay = new Intl.DateTimeFormat("en-GB", { timeZone, hourCycle: "h23", timeStyle: "short" });
  }

  /**
   * @param {string} key
   * @param {Record<string, string>} [values]
   */
  say(key, values) {
    return this.#hass.localize(`component.peakless.config_panel.${key}`, values);
  }

  /** @param {string} status */
  status(status) {
    return this.#hass.localize(`component.peakless.entity.sensor.status.state.${status}`);
  }

  /** @param {Reason} reason */
  reason({ why, start, time, amount, price, other_price, level, limit }) {
    return this.say(`reason.${why}`, {
      when: start ? this.say("format.at", { time: this.time(start) }) : this.say("format.now"),
      start: start ? this.time(start) : "",
      time: time ? this.time(time) : "",
      amount: this.money(amount ?? 0),
      price: this.price(price ?? 0),
      other_price: this.price(other_price ?? 0),
      level: this.number(level ?? 0, 0),
      limit: this.say(`limit.${limit ?? "connection"}`),
    });
  }

  /**
   * A time within a sentence.
   * @param {string | number} at
   */
  time(at) {
    const date = new Date(at);
    const time = this.#onClock(date);
    if (isWithin(NEEDS_NO_DAY, date)) return time;
    const day = isWithin(NEEDS_NO_DATE, date) ? this.#weekday : this.#date;
    return this.say("format.on_day", { time, day: day.format(date) });
  }

  /**
   * A time by itself.
   * @param {string | number} at
   */
  shortTime(at) {
    const date = new Date(at);
    if (isWithin(NEEDS_NO_DAY, date)) return this.#onClock(date);
    const day = isWithin(NEEDS_NO_DATE, date) ? this.#shortWeekday : this.#shortDate;
    return `${day.format(date)} ${this.#onClock(date)}`;
  }

  /** @param {Date} date */
  #onClock(date) {
    return this.#clock.format(date).replaceAll(" ", "\u00a0");
  }

  /** @param {Run} run */
  span({ start, end }) {
    const isLong = Date.parse(end) - Date.parse(start) > NEEDS_NO_DAY;
    return `${this.shortTime(start)} – ${isLong ? this.shortTime(end) : this.#onClock(new Date(end))}`;
  }

  /** @param {number} at */
  day(at) {
    return this.#shortWeekday.format(at);
  }

  /**
   * The hour on the user's clock, with its fraction.
   * @param {number} at
   */
  hourOfDay(at) {
    const [hour, minute] = this.#hourOfDay.format(at).split(":").map(Number);
    return hour + minute / 60;
  }

  /**
   * @param {number} value
   * @param {number} digits
   * @param {Intl.NumberFormatOptions} [options]
   */
  number(value, digits, options) {
    const rounded = Number(value.toFixed(digits)) || 0;
    return rounded.toLocaleString(this.#numberLocale, {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      ...options,
    });
  }

  /**
   * @param {number} amount
   * @param {number} [digits]
   */
  money(amount, digits = 2) {
    return /^[A-Z]{3}$/.test(this.#currency)
      ? this.number(amount, digits, { style: "currency", currency: this.#currency, currencyDisplay: "narrowSymbol" })
      : `${this.number(amount, digits)} ${this.#currency}`;
  }

  /**
   * @param {number} price
   * @param {number} [digits]
   */
  price(price, digits = 2) {
    // The word joiner keeps a line from breaking at the slash.
    return `${this.money(price, digits)}/\u2060kWh`;
  }

  /** @param {number} kw */
  power(kw) {
    return `${this.number(kw, 1)}\u00a0kW`;
  }

  /** @param {number} kwh */
  energy(kwh) {
    return `${this.number(kwh, 1)}\u00a0kWh`;
  }

  /** @param {number} level */
  percent(level) {
    return (level / 100).toLocaleString(this.#numberLocale, { style: "percent" });
  }
}

/**
 * @param {number} milliseconds
 * @param {Date} date
 */
function isWithin(milliseconds, date) {
  return Math.abs(date.getTime() - Date.now()) <= milliseconds;
}
