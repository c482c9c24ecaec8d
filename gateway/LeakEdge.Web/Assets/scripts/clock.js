// @ts-check

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

/** Shows times as the site's clocks do, wherever the reader is. */
export class SiteClock {
  /** @param {string} zone An IANA name, or a fixed offset such as UTC+05:30. */
  constructor(zone) {
    const fixed = /^UTC(?:([+-])(\d\d)(?::(\d\d))?)?$/.exec(zone);
    this.name = zone;
    this.fixedOffset = fixed?.[1] ? (fixed[1] === "-" ? -1 : 1) * (Number(fixed[2]) * 60 + Number(fixed[3] ?? 0)) * 60_000 : 0;
    try {
      this.parts = fixed ? null : new Intl.DateTimeFormat("en-US", {
        timeZone: zone, hourCycle: "h23", year: "numeric", month: "numeric", day: "numeric", hour: "numeric", minute: "numeric",
      });
    } catch {
      // The zone is newer than the browser.
      this.parts = null;
      this.name = "UTC";
    }
  }

  /** A date whose UTC fields are the site's local ones. @param {Time | number} time */
  wall(time) {
    const instant = new Date(time).getTime();
    if (!this.parts) {
      return new Date(instant + this.fixedOffset);
    }
    const field = Object.fromEntries(this.parts.formatToParts(instant).map((part) => [part.type, Number(part.value)]));
    return new Date(Date.UTC(field.year, field.month - 1, field.day, field.hour, field.minute));
  }

  /** The instant at which the site's clocks show a time. @param {number} wall */
  instantOf(wall) {
    const guess = 2 * wall - this.wall(wall).getTime();
    return guess + wall - this.wall(guess).getTime();
  }

  /** As the value of a datetime-local input. @param {Time | number} time */
  toField(time) {
    return this.wall(time).toISOString().slice(0, 16);
  }

  /** @param {string} value Of a datetime-local input. @returns {Time} */
  fromField(value) {
    return new Date(this.instantOf(Date.parse(`${value}Z`))).toISOString();
  }

  /** "4 Mar 2025" @param {Time | number} time */
  date(time) {
    const wall = this.wall(time);
    return `${wall.getUTCDate()} ${MONTHS[wall.getUTCMonth()]} ${wall.getUTCFullYear()}`;
  }

  /** @param {Time | number} first @param {Time | number} last */
  dates(first, last) {
    return [...new Set([this.date(first), this.date(last)])].join(" to ");
  }

  /** "4 Mar, 02:00", with the year unless it is that of now. @param {Time | number} time @param {Time} [now] */
  moment(time, now) {
    const wall = this.wall(time);
    const year = now && this.wall(now).getUTCFullYear() === wall.getUTCFullYear() ? "" : ` ${wall.getUTCFullYear()}`;
    return `${wall.getUTCDate()}\u00a0${MONTHS[wall.getUTCMonth()]}${year}, ${wall.toISOString().slice(11, 16)}`;
  }

  /** @param {Time | number} time */
  weekday(time) {
    return WEEKDAYS[this.wall(time).getUTCDay()];
  }
}
