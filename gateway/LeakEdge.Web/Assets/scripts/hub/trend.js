// @ts-check
import { DAY } from "../clock.js";
import { element } from "../dom.js";
import { number } from "../format.js";

/** @typedef {"night_flow_lps" | "expected_lps" | "losses_m3_per_day"} DayFigure */

/** @param {Hub.Day[]} days @param {DayFigure[]} figures */
function greatest(days, figures) {
  return Math.max(0, ...figures.flatMap((figure) => days.map((day) => day[figure] ?? 0)));
}

/**
 * Lines over time, from zero up. A day without a figure leaves a gap.
 * @param {Hub.Day[]} days @param {DayFigure[]} figures The first is drawn solid. @param {string} label
 */
export function trendLine(days, figures, label) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  Object.entries({ class: "trend", viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": label }).forEach(([name, value]) => svg.setAttribute(name, value));
  const times = days.map((day) => Date.parse(day.date));
  const [span, top] = [times[times.length - 1] - times[0] || DAY, greatest(days, figures) || 1];
  for (const figure of figures) {
    const steps = days.map((day, index) => {
      const value = day[figure];
      const goesOn = times[index] - times[index - 1] === DAY && days[index - 1][figure] !== null;
      return value === null ? "" : `${goesOn ? "L" : "M"}${((100 * (times[index] - times[0])) / span).toFixed(2)} ${(100 - (100 * Math.max(0, value)) / top).toFixed(2)}h0`;
    });
    svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", steps.join(""));
  }
  return svg;
}

/** The same, large, with its scales. @param {Hub.Day[]} days @param {DayFigure[]} figures @param {string} label @param {string} unit */
export function trendChart(days, figures, label, unit) {
  const top = greatest(days, figures);
  return top > 0 && element("section", {}, element("h2", {}, label), element("div", { class: "card trend-chart" },
    element("div", { class: "levels" }, element("small", {}, `${number(top, top < 100 ? 1 : 0)} ${unit}`), element("small", {}, "0")),
    trendLine(days, figures, label),
    element("div", { class: "dates" }, element("small", {}, days[0].date), element("small", {}, days[days.length - 1].date))));
}
