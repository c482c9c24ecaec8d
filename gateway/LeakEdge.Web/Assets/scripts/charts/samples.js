// @ts-check
import { DAY, HOUR, SiteClock } from "../clock.js";

/**
 * What a chart draws: values at the middle of their hour or day, in order. NaN is a gap.
 * @typedef {{ time: number, measured: number, expected: number, band: number }} Sample
 * @typedef {{ samples: Sample[], step: number, unit: string }} Trace
 */

/** @param {Series} series @returns {Trace} */
export function hourlyTrace({ start, unit, measured, expected, band }) {
  const first = Date.parse(start) + HOUR / 2;
  return { unit, step: HOUR, samples: measured.map((value, hour) => ({ time: first + hour * HOUR, measured: value ?? NaN, expected: expected[hour] ?? NaN, band: band[hour] ?? NaN })) };
}

/** @param {Inflow} inflow @returns {Trace} */
export function nightTrace({ nights }) {
  return { unit: "L/s", step: DAY, samples: nights.map((night) => ({ time: Date.parse(night.hour) + HOUR / 2, measured: night.flow_lps, expected: night.expected_lps ?? NaN, band: NaN })) };
}

/** @param {Trace} trace @returns {Trace} */
export function residualTrace(trace) {
  return { ...trace, samples: trace.samples.map((sample) => ({ ...sample, measured: sample.measured - sample.expected, expected: 0 * sample.expected })) };
}

/**
 * Means over local days. Both means are over the same hours, and a day that lacks many has none: it would show the time of day, not a change.
 * @param {Trace} trace @param {SiteClock} clock @returns {Trace}
 */
export function dailyTrace({ samples, unit }, clock) {
  /** @type {Sample[][]} */
  const days = [];
  for (let first = 0, next = 0; first < samples.length; first = next) {
    const end = clock.instantOf((Math.floor(clock.wall(samples[first].time).getTime() / DAY) + 1) * DAY);
    do {
      next++;
    } while (next < samples.length && samples[next].time < end);
    days.push(samples.slice(first, next).filter((sample) => !Number.isNaN(sample.measured)).map((sample) => ({ ...sample, time: end - DAY / 2 })));
  }

  const enough = Math.max(1, 0.7 * Math.max(...days.map((hours) => hours.length)));
  return {
    unit,
    step: DAY,
    samples: days.filter((hours) => hours.length >= enough).map((read) => {
      const paired = read.filter((sample) => !Number.isNaN(sample.expected));
      const hours = paired.length >= enough ? paired : read;
      /** @param {keyof Sample} field */
      const mean = (field) => hours.reduce((sum, sample) => sum + sample[field], 0) / hours.length;
      return { time: hours[0].time, measured: mean("measured"), expected: mean("expected"), band: mean("band") };
    }),
  };
}
