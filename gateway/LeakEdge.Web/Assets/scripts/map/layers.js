// @ts-check
// A layer sorts pipes into a few classes. The painter and the legend both work from these, so they cannot disagree.
import { distance, flow, number, roundStep } from "../format.js";
import { Plan } from "./plan.js";

/** @typedef {{ colour: string, width: number, label: string, pipes: import("./plan.js").DrawnLink[], isDashed?: boolean }} PipeClass */
/** @typedef {{ title: string, classes: PipeClass[], note?: string }} Layer */

const CHANCE_WIDTHS = [3, 4, 5, 6, 7.5];

/**
 * The bounds step down from the likeliest pipe through 50, 20, 10, 5, 2, 1% and so on. In a wide search area only the
 * likeliest pipes have a figure, and the rest are left uncoloured.
 * @param {Plan} plan @param {Leak} leak @param {import("../palette.js").Palette} palette
 * @returns {Layer}
 */
export function chanceLayer(plan, leak, palette) {
  const bounds = [roundStep(Math.min(0.5, Math.max(0.002, ...leak.latest.candidates.map((candidate) => candidate.probability))))];
  while (bounds.length < 4) {
    bounds.unshift(roundStep(0.99 * bounds[0]));
  }
  const area = new Set(leak.latest.search_area);
  const classes = classesOf(bounds, palette.chance, (bound) => `${Number((100 * bound).toPrecision(1))}%`);
  classes.forEach((pipeClass, index) => (pipeClass.width = CHANCE_WIDTHS[index]));
  for (const { pipe, probability } of leak.latest.candidates.filter((candidate) => candidate.probability >= bounds[0] || area.has(candidate.pipe))) {
    classes[classOf(bounds, probability)].pipes.push(...plan.find([pipe]));
  }
  return { title: "Chance that the leak is in a pipe", classes };
}

/**
 * @param {Plan} plan @param {Coverage} coverage @param {"smallest_leak_lps" | "search_length_m"} measure
 * @param {import("../palette.js").Palette} palette
 * @returns {Layer}
 */
export function coverageLayer(plan, coverage, measure, palette) {
  const values = Float64Array.from(coverage.pipes.flatMap((pipe) => pipe[measure] ?? [])).sort();
  const middle = roundStep(Math.max(0.02, values[values.length >> 1] ?? 1));
  const bounds = [roundStep(0.99 * middle), middle, roundStep(2.6 * middle), roundStep(2.6 * roundStep(2.6 * middle))];
  const isFlow = measure === "smallest_leak_lps";
  const classes = classesOf(bounds, palette.coverage, (bound) => (isFlow ? String(Number(bound.toPrecision(1))) : distance(bound).replace(".0", "")));
  /** @type {PipeClass} */
  const unseen = { colour: palette.leak, width: 2, label: "Not seen", pipes: [], isDashed: true };
  for (const { pipe, [measure]: value } of coverage.pipes) {
    (value === null ? unseen : classes[classOf(bounds, value)]).pipes.push(...plan.find([pipe]));
  }
  return {
    title: isFlow ? "Smallest leak that shows, L/s" : "Length of main left to search",
    classes: unseen.pipes.length > 0 ? [...classes, unseen] : classes,
    note: `${isFlow ? "After" : `For ${flow(coverage.leak_lps)}, after`} ${number(coverage.hours)} hours, with loggers good to ${number(100 * coverage.noise_m)}\u00a0cm`,
  };
}

/** Each class but the first is labelled with its lower bound. @param {number[]} bounds @param {string[]} colours @param {(bound: number) => string} text @returns {PipeClass[]} */
function classesOf(bounds, colours, text) {
  return colours.map((colour, index) => ({ colour, width: 4, label: index === 0 ? "" : text(bounds[index - 1]), pipes: [] }));
}

/** @param {number[]} bounds @param {number} value */
function classOf(bounds, value) {
  return bounds.filter((bound) => value >= bound).length;
}
