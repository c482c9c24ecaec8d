// @ts-check
import { HOUR } from "../clock.js";
import { badge, element, icon, show } from "../dom.js";
import { ago, byteSize, counted, duration, number, sentence, signed } from "../format.js";
import { Site, linkTo, loggerCondition } from "../site.js";
import { progressBar } from "./headline.js";

const TONE_ORDER = ["caution", "quiet", "leak", "good"];

export class HealthView {
  /** @param {() => void} signOut */
  constructor(signOut) {
    this.signOut = signOut;
    this.root = element("div", { class: "page" });
  }

  /** @param {Site} site */
  render(site) {
    const { status, plan } = site;
    show(this.root,
      element("div", { class: "page-head" }, element("h1", {}, "Health"), status.has_login && element("button", { type: "button", class: "button", click: this.signOut }, "Sign out")),
      status.source !== "locate" && element("div", { class: "tiles" }, monitorTile(site), status.gateway && gatewayTiles(status.gateway, site)),
      alertList(site, "Alerts", status.alerts.filter((alert) => !alert.ended_at)),
      status.source === "gateway" && element("section", {}, element("h2", {}, "Loggers"),
        status.loggers.length > 0 ? loggerTable(site) : element("p", { class: "card empty" }, "No logger is enrolled. Enrol one under Jobs, or with “leakedge enrol”.")),
      status.sensors.length > 0 && element("section", {}, element("h2", {}, "Sensors, in the last hour analysed"), sensorTable(site)),
      alertList(site, "Alerts that ended in the last week", status.alerts.filter((alert) => alert.ended_at)),
      plan && plan.json.notes.length > 0 && element("section", {}, element("h2", {}, "Notes on the model"),
        element("ul", { class: "card alerts" }, plan.json.notes.map((note) => element("li", {}, sentence(note))))),
      element("p", { class: "muted small" },
        `LeakEdge ${status.version}`, plan && ` · model ${plan.json.model} · pack ${plan.json.id.slice(0, 12)}`, ` · times in ${site.clock.name}`,
        status.source === "gateway" && [" · ", element("a", { href: "api/v1/openapi.json" }, "API")]));
  }
}

/** @param {Site} site @param {string} title @param {Status["alerts"]} alerts */
function alertList(site, title, alerts) {
  return alerts.length > 0 && element("section", {}, element("h2", {}, title), element("ul", { class: "card alerts" }, alerts.map((alert) => element("li", {},
    element("span", { class: alert.ended_at ? "sign quiet" : "sign caution" }, icon(alert.ended_at ? "check" : "warning")),
    element("span", { class: "name" }, element("span", {}, alert.summary), element("small", {}, site.when(alert.started_at)))))));
}

/** @param {string} title @param {string} tone @param {string} value @param {...import("../dom.js").Child} notes */
function tile(title, tone, value, ...notes) {
  return element("section", { class: "card tile" }, element("h2", {}, title), element("strong", { class: `state ${tone}` }, value),
    notes.map((note) => (typeof note === "string" ? element("p", {}, note) : note)));
}

/** @param {Site} site */
function monitorTile(site) {
  const { state, last_hour: lastHour, waiting_for: waitingFor, problem, learning_progress: progress } = site.status.monitor;
  const [tone, value] = {
    watching: ["good", site.status.source === "gateway" ? "Watching" : "Baseline learned"],
    learning: ["info", "Learning"],
    "no-readings": ["info", "No readings yet"],
    stale: ["caution", "No recent readings"],
    stopped: ["caution", "Stopped"],
  }[state];
  const awaited = waitingFor.length > 3 ? counted(waitingFor.length, "sensor") : waitingFor.join(", ");
  return tile("Monitor", tone, value, state === "learning" && progressBar(progress), problem && sentence(problem),
    lastHour && `Analysed up to ${site.when(Date.parse(lastHour) + HOUR)}.`, awaited ? `Waiting for ${awaited}.` : null,
    site.status.monitor.late_from && `Late readings from ${site.when(site.status.monitor.late_from)} on are yet to be analysed.`);
}

/** @param {GatewayHealth} gateway @param {Site} site */
function gatewayTiles(gateway, site) {
  const [linkTone, link] = { up: ["good", "Connected"], down: ["caution", "Down"], "not-configured": ["quiet", "None set up"] }[gateway.uplink];
  const isDiskLow = gateway.disk_problem || site.status.alerts.some((alert) => alert.kind === "disk-low" && !alert.ended_at);
  return [
    tile("Uplink", linkTone, link, gateway.uplink_problem && sentence(gateway.uplink_problem),
      gateway.outbox_count === 0 ? "The outbox is empty." : `${counted(gateway.outbox_count, "message")} in the outbox.`),
    tile("Disk", isDiskLow ? "caution" : "good", `${byteSize(gateway.disk_free_bytes)} free`, gateway.disk_problem && sentence(gateway.disk_problem),
      `The database takes ${byteSize(gateway.database_bytes)}.`),
    tile("Clock", gateway.clock === "trusted" ? "good" : "caution", { trusted: "Trusted", estimated: "Estimated", unknown: "Not trusted" }[gateway.clock], sentence(gateway.clock_reason)),
  ];
}

/** Those in trouble come first. @param {Site} site */
function loggerTable(site) {
  /** @param {LoggerState} logger */
  const rank = (logger) => TONE_ORDER.indexOf(loggerCondition(logger).tone);
  return healthTable(["Logger", "State", "Last contact", "Battery", "Clock error", "Backlog", "Faults"], [3, 4, 5],
    [...site.status.loggers].sort((first, second) => rank(first) - rank(second)).map((logger) => [
      element("span", { class: "name" }, element("strong", {}, logger.id), logger.sensors.join(", ") !== logger.id && element("small", {}, logger.sensors.join(", "))),
      badge(loggerCondition(logger).tone, loggerCondition(logger).label),
      logger.last_contact && ago(logger.last_contact, site.status.now),
      logger.battery_v !== null && `${number(logger.battery_v, 2)}\u00a0V`,
      logger.clock_error_s !== null && `${logger.clock_error_s < 0 ? "−" : logger.clock_error_s > 0 ? "+" : ""}${duration(1000 * logger.clock_error_s)}`,
      logger.last_contact && number(logger.backlog),
      [
        ...logger.faults,
        ...logger.sensors_left_out.map((sensor) => `${sensor} is left out`),
        logger.dropped_records > 0 && `${counted(logger.dropped_records, "record")} lost`,
        logger.missing_records > 0 && `${counted(logger.missing_records, "record")} missing since the restore`,
      ].filter(Boolean).join("; "),
    ]));
}

/** @param {Site} site */
function sensorTable(site) {
  return healthTable(["Sensor", "State", "Measured", "Expected", "Difference"], [2, 3, 4], site.status.sensors.map(({ id, unit, measured, expected }) => {
    const { tone, label } = site.sensorCondition(id);
    return [
      element("a", { href: linkTo("charts", { sensor: id }) }, id),
      badge(tone, label),
      measured !== null && `${number(measured, 2)}\u00a0${unit}`,
      expected !== null && `${number(expected, 2)}\u00a0${unit}`,
      measured !== null && expected !== null && `${signed(measured - expected, 2)}\u00a0${unit}`,
    ];
  }));
}

/** On a phone each row becomes a card, whose cells are labelled from data-label. @param {string[]} headings @param {number[]} numeric @param {import("../dom.js").Child[][]} rows */
function healthTable(headings, numeric, rows) {
  /** @param {number} column */
  const align = (column) => (numeric.includes(column) ? "numeric" : "");
  return element("div", { class: "card" }, element("table", { class: "stacking" },
    element("thead", {}, element("tr", {}, headings.map((heading, column) => element("th", { class: align(column), scope: "col" }, heading)))),
    element("tbody", {}, rows.map((cells) => element("tr", {}, cells.map((cell, column) =>
      element("td", { class: `${align(column)} ${cell ? "" : "blank"}`, "data-label": headings[column] }, cell || "–")))))));
}
