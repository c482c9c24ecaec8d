// @ts-check
import { badge, element, icon, show } from "../dom.js";
import { chance, counted, distance, duration, flow, number } from "../format.js";
import { NONE, ORDER_STATES, STAGES, fillControls, filterControl, grid, hubLink, ifKnown, money, queryOf, tile, twoLines, volume } from "./parts.js";

const WORK_ROWS = 200;

/** Where the crews should go first. */
export class WorkView {
  constructor() {
    this.controls = [
      filterControl("text", "Site, street or crew"),
      filterControl("stage", "Stage", [["", "Every stage"], ...Object.entries(STAGES).map(([stage, [, text]]) => [stage, text])]),
      filterControl("assigned", "Crew", [["", "Crew or not"], ["false", "Without a crew"], ["true", "With a crew"]]),
      filterControl("sort", "Order", [["", "Best use of a crew"], ["flow", "Most water"], ["cost", "Most money"], ["chance", "Best chance"], ["metres", "Shortest search"], ["age", "Oldest"]]),
    ];
    this.tiles = element("div", { class: "tiles" });
    this.exports = element("div", { class: "toolbar" });
    this.list = element("div", { id: "work" });
    this.root = element("div", { class: "page wide" },
      element("div", { class: "page-head" }, element("h1", {}, "Where to go first"), this.exports),
      this.tiles, element("div", { class: "filters" }, this.controls), this.list);
  }

  /** @param {URLSearchParams} query */
  filterOf(query) {
    return Object.fromEntries(this.controls.map(({ name }) => [name, query.get(name)]));
  }

  /** @param {URLSearchParams} query */
  paths(query) {
    return [`work${queryOf({ ...this.filterOf(query), limit: String(WORK_ROWS) })}`];
  }

  /** @param {Hub.Context} context @param {Hub.WorkPage} page */
  render({ status, query }, page) {
    const { totals } = status;
    const filter = queryOf(this.filterOf(query));
    fillControls(this.controls, query);
    show(this.exports, [["csv", "CSV"], ["geojson", "GeoJSON"]].map(([ending, text]) =>
      element("a", { class: "button", href: `api/v1/work.${ending}${filter}`, download: true, "data-key": ending }, icon("download"), text)));
    show(this.tiles,
      tile("To search for", counted(totals.located, "leak"), `${number(totals.unassigned)} without a crew`, totals.located > 0 ? "leak" : "good"),
      tile("Lost each day", volume(totals.loss_m3_per_day), totals.costs.map((cost) => money(cost.per_day, cost.currency)).join(" and ") || "No price is set", "info"),
      tile("Suspected", counted(totals.suspected, "leak"), `${number(totals.found)} more found, awaiting repair`),
      tile("Districts", `${number(totals.silent_sites)} silent`, `of ${number(totals.sites)}`, totals.silent_sites > 0 ? "caution" : "good"));
    const whyEmpty = totals.sites === 0 ? "No gateway has been heard yet." : filter ? "No open leak matches." : "No leak is open.";
    show(this.list,
      grid(["Leak", "Stage", ">Water a day", ">Money a day", ">Chance", ">To search", ">Age", "Crew"], page.leaks.map((leak) => workRow(leak, status.now)), whyEmpty),
      page.total > page.leaks.length && element("p", { class: "empty" }, `These are the first ${page.leaks.length} of ${number(page.total)}. The exports hold all that match.`));
  }
}

/** @param {Hub.WorkItem} leak @param {Time} now */
function workRow(leak, now) {
  const place = leak.street ?? (leak.pipe ? `Pipe ${leak.pipe}` : "Place not yet known");
  const link = element("a", { class: "ranked", href: hubLink("map", { site: leak.site, leak: leak.id }), "data-key": `${leak.site}/${leak.id}` },
    element("span", { class: "token" }, String(leak.rank)), twoLines(place, leak.kind === "leak" ? leak.site : `${leak.site} · ${leak.kind.replaceAll("-", " ")}`));
  return [
    link,
    element("span", { class: "badges" }, badge(...STAGES[leak.stage]), leak.site_is_silent && badge("caution", "Site silent")),
    twoLines(volume(leak.loss_m3_per_day), flow(leak.flow_lps)),
    ifKnown(leak.cost_per_day, (cost) => money(cost, leak.currency)),
    ifKnown(leak.nearby_probability, chance),
    ifKnown(leak.search_length_m, distance),
    duration(Date.parse(now) - Date.parse(leak.started_at)),
    element("span", { class: "badges" }, leak.crew ?? (leak.acknowledged_by ? "Seen" : NONE), leak.order_state && badge(...ORDER_STATES[leak.order_state])),
  ];
}
