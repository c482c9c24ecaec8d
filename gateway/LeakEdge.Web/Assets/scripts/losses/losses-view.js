// @ts-check
import { byId, element, icon, show } from "../dom.js";
import { counted, flow, number, sentence, signed } from "../format.js";
import { Site } from "../site.js";
import { Wanted, read } from "../source.js";
import { CALENDAR, lossesChart } from "./losses-chart.js";

const REAL_LOSSES = "real_losses_m3_per_day";
const LEADING_FIGURES = [REAL_LOSSES, "litres_per_connection_per_day", "m3_per_km_per_day", "worth_searching_lps", "cost_per_day"];

/** A file of `leakedge losses --html` holds nothing else. */
export const isLossesFile = document.querySelector('script[data-path="losses-only"]') !== null;

export async function showLossesFile() {
  /** @type {{ site: string, losses: Losses, leaks: string[] }} */
  const { site, losses, leaks } = await read("losses-only");
  const view = new LossesView(() => view.draw(losses, leaks));
  document.title = `Losses of ${site} · LeakEdge`;
  byId("app").hidden = false;
  byId("tabs").hidden = true;
  show(byId("brand"), element("span", { class: "logo" }, icon("drop"), element("span", {}, "LeakEdge")), element("strong", {}, site));
  byId("view").replaceChildren(view.root);
  view.draw(losses, leaks);
}

/** Such as "104 EUR a day"; null if the site has no cost. @param {Site} site @param {number} litresPerSecond */
export function priceOfFlow(site, litresPerSecond) {
  const { cost_per_m3: cost, currency } = /** @type {{ cost_per_m3?: number | null, currency?: string }} */ (site.status);
  const amount = (cost ?? NaN) * litresPerSecond * 86.4;
  return Number.isNaN(amount) ? null : [number(amount, amount < 10 ? 2 : 0), currency, "a day"].filter(Boolean).join("\u00a0");
}

export class LossesView {
  /** @param {() => void} redraw */
  constructor(redraw) {
    this.redraw = redraw;
    this.root = element("div", { class: "page losses" });
    this.charted = REAL_LOSSES;
    /** @type {Wanted<Losses>} */
    this.wanted = new Wanted(redraw);
    addEventListener("resize", () => this.root.isConnected && redraw());
  }

  /** @param {Site} site */
  render(site) {
    const losses = this.wanted.get(site.status.network_id ?? "none", `${site.status.monitor.last_hour}`, () => read("losses"));
    if (!losses) {
      show(this.root, element("h1", {}, "Losses"), element("p", { class: "card empty" }, sentence(this.wanted.problem ?? "Working out the losses")));
      return;
    }
    this.draw(losses, site.openLeaks.map(({ latest }) =>
      [`${latest.pipe ? site.placeOf(latest.pipe) : "Not yet placed"}: ${flow(latest.flow_lps)}`, priceOfFlow(site, latest.flow_lps)].filter(Boolean).join(", ")));
  }

  /** @param {Losses} losses @param {string[]} leaks */
  draw(losses, leaks) {
    const week = losses.weeks.at(-1);
    show(this.root,
      element("div", { class: "page-head" }, element("h1", {}, "Losses"),
        week && element("p", { class: "muted" }, `${CALENDAR.dates(week.from, week.to)}, the median of ${counted(week.nights, "night")}`)),
      week ? lossTiles(losses, week) : element("p", { class: "card empty" }, "No night has given a figure yet."),
      week && this.chartCard(losses),
      losses.warnings.map((warning) => element("p", { class: "callout caution" }, icon("warning"), warning)),
      week && element("section", {}, element("h2", {}, "The newest week"), this.figureTable(losses, week)),
      lossNotes("Open leaks", leaks),
      lossNotes("Lowering the pressure", losses.pressure_cut ? [losses.pressure_cut.summary] : []),
      element("section", {}, element("h2", {}, "What the figures rest on"), assumptionTable(losses)));
  }

  /** @param {Losses} losses */
  chartCard(losses) {
    const figure = losses.figures.find(({ key }) => key === this.charted) ?? losses.figures[0];
    const pagePadding = 2 * parseFloat(getComputedStyle(this.root).paddingLeft);
    return element("section", { class: "card chart" },
      element("header", {}, element("h2", {}, figure.label, element("small", {}, ` ${figure.unit}`)),
        element("ul", { class: "key" }, [["night", "Night"], ["measured", "Week’s median"], ["band", "Range"]].map(([kind, text]) =>
          element("li", {}, element("i", { class: kind }), text)))),
      lossesChart(losses, figure, Math.max(280, this.root.clientWidth - pagePadding - 32)));
  }

  /** Pressing a figure's name charts it. @param {Losses} losses @param {LossWeek} week */
  figureTable(losses, week) {
    const rows = losses.figures.flatMap((figure) => {
      const [range, before] = [week.figures[figure.key], losses.weeks.at(-2)?.figures[figure.key]];
      const click = () => {
        this.charted = figure.key;
        this.redraw();
        this.root.querySelector(".chart")?.scrollIntoView({ block: "nearest" });
      };
      return range ? [[
        element("button", { type: "button", class: "link", "data-key": figure.key, "aria-pressed": String(figure.key === this.charted), click },
          figure.label, element("small", {}, ` ${figure.unit}`)),
        element("strong", {}, number(range.value, figure.decimals)),
        rangeText(range, figure),
        before ? signed(range.value - before.value, figure.decimals) : "–",
      ]] : [];
    });
    return lossTable(["Figure", "Value", "Range", "In a week"], rows);
  }
}

/** @param {LossRange} range @param {LossFigure} figure */
function rangeText(range, figure) {
  return `${number(range.low, figure.decimals)} to ${number(range.high, figure.decimals)}`;
}

/** @param {Losses} losses @param {LossWeek} week */
function lossTiles(losses, week) {
  return element("div", { class: "tiles" }, losses.figures.filter(({ key }) => LEADING_FIGURES.includes(key)).map((figure) => {
    const range = week.figures[figure.key];
    return range && element("section", { class: "card tile" }, element("h2", {}, figure.label),
      element("strong", {}, `${number(range.value, figure.decimals)} ${figure.unit}`), element("p", {}, rangeText(range, figure)));
  }));
}

/** @param {string} title @param {string[]} lines */
function lossNotes(title, lines) {
  return lines.length > 0 && element("section", {}, element("h2", {}, title), element("ul", { class: "card alerts" }, lines.map((line) => element("li", {}, line))));
}

/** @param {Losses} losses */
function assumptionTable(losses) {
  return lossTable(["Setting", "Value"], losses.assumptions.map(({ setting, meaning, value, source }) => [
    element("span", { class: "name" }, meaning, element("small", {}, `${setting}: ${source}`)),
    value === null ? "–" : String(value),
  ]));
}

/** Every column but the first holds numbers. @param {string[]} headings @param {import("../dom.js").Child[][]} rows */
function lossTable(headings, rows) {
  return element("div", { class: "card" }, element("table", {},
    element("thead", {}, element("tr", {}, headings.map((heading, column) => element("th", { class: column > 0 && "numeric", scope: "col" }, heading)))),
    element("tbody", {}, rows.map((cells) => element("tr", {}, cells.map((cell, column) => element("td", { class: column > 0 && "numeric" }, cell)))))));
}
