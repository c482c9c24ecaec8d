// @ts-check
import { DAY, HOUR, MONTHS, SiteClock } from "../clock.js";
import { number, roundStep } from "../format.js";

const HOUR_STEPS = [1, 2, 3, 6, 12, 24, 48, 96, 168, 336].map((hours) => hours * HOUR);
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60];

/** 1970 began on a Thursday, and weeks are marked on Mondays. */
const FIRST_MONDAY = 4 * DAY;

/** Round local times, no more than about so many. @param {SiteClock} clock @param {number} from @param {number} to @param {number} most */
export function timeTicks(clock, from, to, most) {
  const [first, last] = [clock.wall(from), clock.wall(to).getTime()];
  const step = HOUR_STEPS.find((candidate) => (to - from) / candidate <= most);
  const months = MONTH_STEPS.find((candidate) => (to - from) / (candidate * 30 * DAY) <= most) ?? 120;
  /** @param {number} index */
  const wallOf = (index) => (step
    ? FIRST_MONDAY + (Math.floor((first.getTime() - FIRST_MONDAY) / step) + index) * step
    : Date.UTC(first.getUTCFullYear(), (Math.floor(first.getUTCMonth() / months) + index) * months));
  const ticks = [];
  for (let index = 0; wallOf(index) <= last; index++) {
    const wall = new Date(wallOf(index));
    const time = clock.instantOf(wall.getTime());
    const month = MONTHS[wall.getUTCMonth()];
    // An hour that the clocks skip has no tick.
    if (time >= from && clock.wall(time).getTime() === wall.getTime()) {
      ticks.push({
        time,
        text: !step ? (wall.getUTCMonth() === 0 ? String(wall.getUTCFullYear()) : month)
          : wall.getUTCHours() === 0 ? `${wall.getUTCDate()} ${month}` : wall.toISOString().slice(11, 16),
      });
    }
  }
  return ticks;
}

/** @param {number} low @param {number} high @param {number} least How many there are at least. */
export function valueTicks(low, high, least) {
  const step = roundStep((high - low) / least);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step)
    .map((value) => ({ value, text: number(value, Math.max(0, -Math.floor(Math.log10(step) + 1e-9))) }));
}
