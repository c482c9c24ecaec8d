// @ts-check
// The views that are only tiles and tables: the fleet, the crews' score and the record.
import { badge, element, show } from "../dom.js";
import { ago, distance, flow, number, sentence } from "../format.js";
import { NONE, grid, hubLink, ifKnown, siteLink, tile, titled, twoLines } from "./parts.js";

/** @param {string} title @param {string[]} paths @param {(context: Hub.Context, ...answers: any[]) => import("../dom.js").Child[]} sections @returns {Hub.View} */
function tableView(title, paths, sections) {
  const root = element("div", { class: "page wide" });
  return { root, paths: () => paths, render: (context, ...answers) => show(root, element("h1", {}, title), sections(context, ...answers)) };
}

/** @param {Hub.VersionCount[]} counts @param {string} what */
function versionGrid(counts, what) {
  return grid(["Version", `>${what}`, "Some of the sites"], counts.map(({ version, count, sites }) => [version, number(count), sites.join(", ")]), "None is known yet.");
}

export const fleetView = tableView("Fleet", ["fleet"], ({ status, when }, /** @type {Hub.Fleet} */ fleet) => [
  element("div", { class: "tiles" },
    tile("Gateways", `${number(fleet.silent_gateways)} silent`, `of ${number(fleet.gateways)}`, fleet.silent_gateways > 0 ? "caution" : "good"),
    tile("Loggers", `${number(fleet.silent_loggers)} silent`, `of ${number(fleet.loggers)}`, fleet.silent_loggers > 0 ? "caution" : "good"),
    tile("Batteries", `${number(fleet.low_batteries)} low`, "by each logger's own limit", fleet.low_batteries > 0 ? "caution" : "good")),
  titled("Silent gateways", grid(["Site", "Last heard", "Last status"],
    fleet.silent.map((site) => [siteLink(site.site), ago(site.heard_at, status.now), site.state ?? NONE]), "Every gateway is in touch.")),
  titled("Batteries to change", grid(["Site", "Logger", ">Voltage"],
    fleet.batteries.map((battery) => [siteLink(battery.site), battery.logger, ifKnown(battery.battery_v, (volts) => `${number(volts, 2)}\u00a0V`)]), fleet.low_batteries > 0 ? "The gateways count low batteries, but their alerts have not arrived." : "No battery is low.")),
  titled("Other trouble", grid(["Site", "What", "Since"], fleet.trouble.map((entry) => [siteLink(entry.site), entry.summary || entry.kind, when(entry.since)]), "There is none.")),
  titled("Loggers' firmware", versionGrid(fleet.logger_firmware, "Loggers")),
  titled("Gateways' software", versionGrid(fleet.gateway_versions, "Gateways")),
  fleet.unreadable.length > 0 && titled("Messages that could not be used", grid(["Topic", "Why", "When"],
    fleet.unreadable.map((message) => [message.topic, sentence(message.cause), when(message.at)]), "")),
]);

export const crewsView = tableView("Crews", ["crews"], (_, /** @type {Hub.Crews} */ { crews, total, sites }) => [
  element("div", { class: "tiles" },
    tile("Found", number(total.found), `of ${number(total.advised)} for which a crew was advised`, "good"),
    tile("False alarms", number(total.false_alarms), `and ${number(total.searched_in_vain)} searched in vain`),
    tile("Searched", distance(total.searched_m), total.found > 0 ? `${distance(total.searched_m / total.found)} for each leak found` : "of main", "info")),
  titled("By crew", grid(["Crew", ">Assigned", ">In hand", ">Found", ">False alarms", ">Flow found"],
    crews.map((score) => [element("a", { href: hubLink("work", { text: score.crew }) }, score.crew),
      ...[score.assigned, score.in_hand, score.found, score.false_alarms].map((count) => number(count)), flow(score.found_flow_lps)]),
    "No leak has been assigned yet.")),
  titled("By district, as each gateway counts", grid(["Site", ">Advised", ">Found", ">False alarms", ">In vain", ">Searched"],
    sites.map((score) => [siteLink(score.site), ...[score.advised, score.found, score.false_alarms, score.searched_in_vain].map((count) => number(count)), distance(score.searched_m)]),
    "No gateway has sent a score yet.")),
]);

export const recordView = tableView("Record", ["audit", "notifications"],
  ({ when }, /** @type {{ entries: Hub.AuditEntry[] }} */ { entries }, /** @type {{ deliveries: Hub.Delivery[] }} */ { deliveries }) => [
    titled("Who did what", grid(["When", "Who", "Did", "Where", "Detail"], entries.map((entry) => [
      when(entry.at), entry.name, entry.action.replaceAll("-", " "),
      entry.event ? element("a", { href: hubLink("map", { site: entry.site, leak: entry.event }) }, `${entry.site}, ${entry.event}`) : entry.site ?? NONE,
      entry.detail ?? NONE,
    ]), "No one has done anything yet.")),
    titled("Notifications", grid(["When", "To", "What", "State"], deliveries.map((delivery) => [
      when(delivery.made_at), delivery.destination, twoLines(delivery.title, delivery.problem && `Try ${delivery.tries}: ${delivery.problem}`),
      badge(delivery.state === "sent" ? "good" : delivery.state === "failed" ? "leak" : "info", delivery.state),
    ]), "None has been sent. Addresses are set in hub.toml.")),
  ]);
