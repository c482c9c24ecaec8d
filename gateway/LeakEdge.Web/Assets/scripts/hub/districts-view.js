// @ts-check
import { badge, element, show } from "../dom.js";
import { ago, counted, flow, number, signed } from "../format.js";
import { NONE, contactBadge, fillControls, filterControl, grid, hubLink, ifKnown, queryOf, siteLink, titled, twoLines, volume } from "./parts.js";
import { trendChart, trendLine } from "./trend.js";

/** The districts ranked, or the history of one. */
export class DistrictsView {
  constructor() {
    this.controls = [
      filterControl("text", "Site"),
      filterControl("sort", "Order", [["", "Highest night flow"], ["excess", "Most above expected"], ["losses", "Highest losses"], ["leaks", "Most lost by open leaks"]]),
    ];
    this.title = element("div", { class: "page-head" });
    this.filters = element("div", { class: "filters" }, this.controls);
    this.body = element("div", { class: "stack" });
    this.root = element("div", { class: "page wide" }, this.title, this.filters, this.body);
  }

  /** @param {URLSearchParams} query */
  paths(query) {
    const site = query.get("site");
    return [site ? `sites/${encodeURIComponent(site)}` : `districts${queryOf({ text: query.get("text"), sort: query.get("sort"), limit: "100" })}`];
  }

  /** @param {Hub.Context} context @param {Hub.SiteHistory | { total: number, districts: Hub.District[] }} answer */
  render(context, answer) {
    this.filters.hidden = "site" in answer;
    if ("site" in answer) {
      this.renderSite(context, answer);
      return;
    }
    fillControls(this.controls, context.query);
    show(this.title, element("h1", {}, "Districts"));
    show(this.body,
      grid(["District", ">Night flow", ">Above expected", "Five weeks", ">Losses a day", "Their trend", ">Open leaks"], answer.districts.map(districtRow), "No district matches."),
      answer.total > answer.districts.length && element("p", { class: "empty" }, `These are the first ${answer.districts.length} of ${number(answer.total)}.`));
  }

  /** @param {Hub.Context} context @param {Hub.SiteHistory} history */
  renderSite({ status, when }, { site, days, events, alerts }) {
    /** @param {unknown} time */
    const moment = (time) => (typeof time === "string" && Date.parse(time) ? when(time) : NONE);
    /** @param {Hub.Message} message */
    const row = (message) => {
      const text = String(message.summary ?? message.id);
      return [
        message.latest || message.search_area ? element("a", { href: hubLink("map", { site: site.site, leak: message.id }) }, text) : text,
        badge("quiet", String(message.kind)), moment(message.started_at), moment(message.ended_at),
      ];
    };
    show(this.title, element("h1", {}, site.site), element("p", { class: "badges muted" }, `Last heard ${ago(site.heard_at, status.now)}`, contactBadge(site)));
    show(this.body,
      trendChart(days, ["night_flow_lps", "expected_lps"], "Night flow, and dashed what was expected", "L/s"),
      trendChart(days, ["losses_m3_per_day"], "Real losses a day", "m³"),
      titled("Events", grid(["Event", "Kind", "Began", "Ended"], events.map(row), "There has been no event.")),
      titled("Alerts", grid(["Alert", "Kind", "Began", "Ended"], alerts.map(row), "There has been no alert.")));
  }
}

/** @param {Hub.District} district */
function districtRow({ site, latest, trend, ...district }) {
  /** @param {number | null} change @param {number} decimals */
  const inFourWeeks = (change, decimals) => change !== null && `${signed(change, decimals)} in 4 weeks`;
  const losses = latest?.losses_m3_per_day ?? null;
  return [
    element("span", { class: "badges" }, siteLink(site.site), contactBadge(site)),
    twoLines(ifKnown(latest?.night_flow_lps ?? null, flow), inFourWeeks(district.night_flow_change_lps, 1)),
    ifKnown(latest?.excess_lps ?? null, (excess) => `${signed(excess, 1)}\u00a0L/s`),
    trendLine(trend, ["night_flow_lps"], `Night flow of ${site.site}`),
    twoLines(ifKnown(losses, volume), inFourWeeks(district.losses_change_m3_per_day, 0)),
    losses === null ? NONE : trendLine(trend, ["losses_m3_per_day"], `Losses of ${site.site}`),
    district.open_leaks === 0 ? NONE : twoLines(counted(district.open_leaks, "leak"), `${volume(district.leak_m3_per_day)} a day`),
  ];
}
