// @ts-check
import { TimeChart } from "../charts/chart.js";
import { dailyTrace, hourlyTrace, nightTrace, residualTrace } from "../charts/samples.js";
import { DAY, HOUR, SiteClock } from "../clock.js";
import { badge, element, iconButton, oncePerFrame, show } from "../dom.js";
import { flow } from "../format.js";
import { screenPalette } from "../palette.js";
import { Site, linkTo } from "../site.js";
import { Wanted, read } from "../source.js";
import { eventName } from "./events-view.js";

const PRESETS = /** @type {const} */ ([["2 days", 2], ["Week", 7], ["Month", 31], ["Year", 366], ["All", Infinity]]);
const SHORTEST_PERIOD = 6 * HOUR;

/** Beyond this, hourly values blur into a ribbon. */
const DAILY_FROM = 62 * DAY;

/** @typedef {{ hourly: import("../charts/samples.js").Trace, daily: import("../charts/samples.js").Trace }} Traces */

export class ChartsView {
  /** @param {() => void} redraw */
  constructor(redraw) {
    /** @type {Wanted<{ values: Traces, residuals: Traces }>} */
    this.series = new Wanted(redraw);
    /** @type {Wanted<{ values: Traces, nights: import("../charts/samples.js").Trace }>} */
    this.inflow = new Wanted(redraw);
    /** @type {Site | null} */
    this.site = null;
    this.sensor = "";
    /** @type {string | null} */
    this.event = null;

    /** The period's length, and its end; with no end it keeps up with the newest hour. */
    this.span = 14 * DAY;
    /** @type {number | null} */
    this.end = null;
    /** @type {number | null} */
    this.cursor = null;
    this.repaint = oncePerFrame(() => this.paint());

    this.charts = Array.from({ length: 4 }, () => new TimeChart({
      pan: (share) => this.pan(share),
      zoom: (factor, share) => this.zoom(factor, share),
      point: (share) => {
        const { from, to } = this.period;
        this.cursor = share === null ? null : from + share * (to - from);
        this.repaint();
      },
    }));
    this.presets = element("div", { class: "segmented", role: "group", "aria-label": "Period" });
    this.caption = element("p", { class: "muted period" });
    this.choice = element("select", { "aria-label": "Sensor", change: () => this.choose(this.choice.value) });
    this.condition = element("span");
    this.root = element("div", { class: "page" },
      element("div", { class: "page-head charts-head" },
        element("h1", {}, "Charts"), this.caption, this.presets,
        element("div", { class: "button-row" },
          iconButton("left", "Earlier", () => this.pan(-0.5)), iconButton("right", "Later", () => this.pan(0.5)),
          iconButton("minus", "Zoom out", () => this.zoom(0.5, 0.5)), iconButton("plus", "Zoom in", () => this.zoom(2, 0.5)))),
      element("div", { class: "card" },
        element("div", { class: "chart-bar" },
          element("div", { class: "toolbar" }, this.choice,
            element("div", { class: "button-row" }, iconButton("left", "Previous sensor", () => this.step(-1)), iconButton("right", "Next sensor", () => this.step(1))), this.condition),
          element("ul", { class: "key" }, [["measured", "Measured"], ["expected", "Expected with no leak"], ["band", "Usual hourly scatter"]]
            .map(([style, text]) => element("li", {}, element("i", { class: style }), text)))),
        this.charts[0].root, this.charts[1].root),
      element("div", { class: "card" }, this.charts[2].root, this.charts[3].root));
    new ResizeObserver(this.repaint).observe(this.root);
  }

  /** All that there is to show. */
  get whole() {
    const { monitor, now } = /** @type {Site} */ (this.site).status;
    const to = monitor.last_hour ? Date.parse(monitor.last_hour) + HOUR : Date.parse(now);
    return { from: Math.min(monitor.first_hour ? Date.parse(monitor.first_hour) : to - DAY, to - SHORTEST_PERIOD), to };
  }

  get period() {
    const { from, to } = this.whole;
    const span = Math.max(SHORTEST_PERIOD, Math.min(this.span, to - from));
    const end = Math.max(from + span, Math.min(this.end ?? to, to));
    return { from: end - span, to: end };
  }

  /** @param {Site} site @param {URLSearchParams} query */
  render(site, query) {
    const { sensors, monitor, network_id: pack, source } = site.status;
    const isFirst = this.site === null;
    this.site = site;
    const event = site.events.find((known) => known.id === query.get("event"));
    if (event && event.id !== this.event) {
      const start = Date.parse(event.started_at);
      const end = Math.min(this.whole.to, (event.ended_at ? Date.parse(event.ended_at) : Infinity) + 3 * DAY);
      this.setPeriod(Math.max(3 * DAY, 0.5 * (end - start)) + end - start, end);
    } else if (isFirst && source !== "gateway") {
      this.span = Infinity;
    }
    this.event = event?.id ?? null;

    const telling = (event?.kind === "leak" ? event : site.openLeaks[0])?.reasons.sensors[0]?.sensor;
    this.sensor = [query.get("sensor"), event && telling, this.sensor, telling].find((id) => sensors.some((known) => known.id === id)) ?? sensors[0]?.id ?? "";
    const kinds = new Map(site.plan?.json.sensors.map((sensor) => [sensor.id, ` · ${sensor.kind} at ${sensor.element}`]));
    show(this.choice, sensors.map(({ id }) => element("option", { value: id }, id, kinds.get(id))));
    this.choice.value = this.sensor;
    const { tone, label } = site.sensorCondition(this.sensor);
    show(this.condition, tone !== "good" && badge(tone, label));

    const version = `${pack} ${monitor.last_hour}`;
    if (this.sensor) {
      this.series.get(this.sensor, version, async () => {
        const hourly = hourlyTrace(await read("series", this.sensor));
        return { values: withDays(hourly, site.clock), residuals: withDays(residualTrace(hourly), site.clock) };
      });
    }
    this.inflow.get("inflow", version, async () => {
      const inflow = await read("inflow");
      return { values: withDays(hourlyTrace(inflow.hours), site.clock), nights: nightTrace(inflow) };
    });
    this.repaint();
  }

  /** @param {string} sensor */
  choose(sensor) {
    location.replace(linkTo("charts", this.event ? { sensor, event: this.event } : { sensor }));
  }

  /** @param {number} direction */
  step(direction) {
    const { options, selectedIndex } = this.choice;
    if (options.length > 0) {
      this.choose(options[(selectedIndex + direction + options.length) % options.length].value);
    }
  }

  /** @param {number} span @param {number} end */
  setPeriod(span, end) {
    Object.assign(this, { span, end: end >= this.whole.to ? null : end, cursor: null });
    this.repaint();
  }

  /** @param {number} share */
  pan(share) {
    const { from, to } = this.period;
    this.setPeriod(this.span, to + share * (to - from));
  }

  /** @param {number} factor @param {number} share */
  zoom(factor, share) {
    const { from, to } = this.period;
    const span = Math.max(SHORTEST_PERIOD, (to - from) / factor);
    this.setPeriod(span, from + share * (to - from) + (1 - share) * span);
  }

  paint() {
    const { site, series, inflow } = this;
    if (!site || !this.root.isConnected) {
      return;
    }
    const { period } = this;
    const pace = period.to - period.from > DAILY_FROM ? "daily" : "hourly";
    show(this.caption, `${site.clock.dates(period.from, period.to - 1)} · ${pace} means`);
    show(this.presets, PRESETS.map(([text, days]) =>
      element("button", { type: "button", "data-key": text, "aria-pressed": String(this.span === days * DAY), click: () => this.setPeriod(days * DAY, this.period.to) }, text)));

    const frame = { period, cursor: this.cursor, clock: site.clock, markers: markersOf(site, null) };
    const ofSensor = { ...frame, markers: markersOf(site, this.sensor) };
    /** @param {Wanted<unknown>} wanted @param {string} otherwise */
    const why = (wanted, otherwise) => wanted.problem ?? (wanted.isLoading && !wanted.value ? "Loading…" : otherwise);
    const kind = site.plan?.json.sensors.find((sensor) => sensor.id === this.sensor)?.kind;
    const noInflow = why(inflow, "No metered inflow in this period.");
    this.charts[0].draw({ pressure: "Pressure", flow: "Flow", level: "Level" }[kind ?? "pressure"], series.value?.values[pace] ?? null, ofSensor, why(series, "No readings in this period."));
    this.charts[1].draw("Measured less expected", series.value?.residuals[pace] ?? null, ofSensor, why(series, "No expected values in this period."));
    this.charts[2].draw("Inflow", inflow.value?.values[pace] ?? null, frame, noInflow);
    this.charts[3].draw("Minimum night flow", inflow.value?.nights ?? null, frame, noInflow);
  }
}

/** @param {import("../charts/samples.js").Trace} hourly @param {SiteClock} clock */
function withDays(hourly, clock) {
  return { hourly, daily: dailyTrace(hourly, clock) };
}

/** A sensor's faults are marked on its own charts only. @param {Site} site @param {string | null} sensor @returns {import("../charts/chart.js").Marker[]} */
function markersOf(site, sensor) {
  const palette = screenPalette();
  return site.events
    .filter((event) => site.status.source !== "locate" && (event.kind === "leak" ? event.status !== "dismissed" : !("sensor" in event) || event.sensor === sensor))
    .map((event) => ({
      from: Date.parse(event.started_at),
      to: Date.parse(event.ended_at ?? site.status.now),
      text: event.kind === "leak" ? `Leak ${flow(event.latest.flow_lps)}` : eventName(event),
      colour: event.kind === "leak" ? palette.leak : event.kind === "operation" ? palette.muted : palette.caution,
    }));
}
