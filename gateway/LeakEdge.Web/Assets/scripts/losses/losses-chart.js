// @ts-check
import { timeTicks, valueTicks } from "../charts/ticks.js";
import { DAY, SiteClock } from "../clock.js";
import { number } from "../format.js";

/** The report's dates are already the site's own. */
export const CALENDAR = new SiteClock("UTC");

const LOSS_CHART = { height: 240, left: 48, right: 8, top: 10, bottom: 24 };

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function svgShape(tag, attributes, ...children) {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => shape.setAttribute(name, String(value)));
  shape.append(...children);
  return shape;
}

/** Each week's median and range, and a dot for each night. @param {Losses} losses @param {LossFigure} figure @param {number} width */
export function lossesChart(losses, figure, width) {
  const { height, left, right, top, bottom } = LOSS_CHART;
  const nights = losses.nights.flatMap(({ date, figures: { [figure.key]: value } }) => (value === undefined ? [] : [{ date, value }]));
  const weeks = losses.weeks.flatMap((week) => {
    const range = week.figures[figure.key];
    return range ? [{ ...range, from: Date.parse(week.from), to: Date.parse(week.to) + DAY }] : [];
  });
  const from = Date.parse(losses.nights[0].date);
  const to = Date.parse(losses.nights[losses.nights.length - 1].date) + DAY;

  // One wild night must not flatten the weeks, so it is drawn at the top edge.
  const highestWeek = Math.max(...weeks.map((week) => week.high));
  const highest = 1.05 * Math.min(2 * highestWeek, Math.max(highestWeek, ...nights.map((night) => night.value))) || 1;
  /** @param {number} time */
  const x = (time) => left + (Math.max(0, time - from) / (to - from)) * (width - left - right);
  /** @param {number} value */
  const y = (value) => height - bottom - Math.min(1, value / highest) * (height - bottom - top);

  const valueAxis = valueTicks(0, highest, 3).flatMap(({ value, text }) => [
    svgShape("line", { class: "grid", x1: left, x2: width - right, y1: y(value), y2: y(value) }),
    svgShape("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, text),
  ]);
  const timeAxis = timeTicks(CALENDAR, from, to, Math.min((to - from) / DAY, (width - left) / 70))
    .filter(({ time }) => x(time + DAY / 2) < width - 20)
    .map(({ time, text }) => svgShape("text", { x: x(time + DAY / 2), y: height - 6, "text-anchor": "middle" }, text));
  const ranges = weeks.map((week) =>
    svgShape("rect", { class: "range", x: x(week.from), width: x(week.to) - x(week.from), y: y(week.high), height: y(week.low) - y(week.high) }));
  const medians = weeks.map((week) => svgShape("line", { class: "median", x1: x(week.from), x2: x(week.to), y1: y(week.value), y2: y(week.value) }));
  const dots = nights.map(({ date, value }) => svgShape("circle", { cx: x(Date.parse(date) + DAY / 2), cy: y(value), r: nights.length > 120 ? 1.5 : 2.5 },
    svgShape("title", {}, `${CALENDAR.date(date)}: ${number(value, figure.decimals)} ${figure.unit}`)));
  return svgShape("svg", { class: "losses-chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${figure.label} by week` },
    ...ranges, ...valueAxis, ...timeAxis, ...medians, ...dots);
}
