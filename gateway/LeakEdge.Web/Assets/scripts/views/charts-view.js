// @ts-check
import { TimeChart } from "../charts/chart.js";
import { dailyTrace, hourlyTrace, nightTrace, residualTrace } from "../charts/samples.js";
import { DAY, HOUR, SiteClock } from "../clock.js";
import { badge, element, iconButton, oncePerFrame, show } from "../dom.js";
import { flow } from "../format.js";
import { askInDialog, periodFields } from "../forms.js";
import { screenPalette } from "../palette.js";
import { Site, isOld, linkTo } from "../site.js";
import { Wanted, read, request } from "../source.js";
import { eventName } from "./events-view.js";

const PRESETS = /** @type {const} */ ([["2 days", 2], ["Week", 7], ["Month", 31], ["Year", 366], ["All", Infinity]]);
const SHORTEST_PERIOD = 6 * HOUR;

/** Beyond this, hourly values blur into a ribbon. */
const DAILY_FROM = 62 * DAY;

/** @typedef {{ hourly: import("../charts/samples.js").Trace, daily: import("../charts/samples.js").Trace }} Traces */

export class ChartsView {
  /** @param {() => void} redraw @param {() => Promise<void>} refresh */
  constructor(redraw, refresh) {
    this.refresh = refresh;
    /** @type {Wanted<{ exclusions: { from: Time, to: Time }[] }>} */
    this.exclusions = new Wanted(redraw);
    this.isSelecting = false;
    /** @type {import("../charts/chart.js").Period | null} */
    this.selection = null;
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
      isSelecting: () => this.isSelecting,
      select: (first, second, isDone) => this.select(first, second, isDone),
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
    this.excluding = element("div", { class: "toolbar excluding" });
    this.root = element("div", { class: "page" },
      element("div", { class: "page-head charts-head" },
        element("h1", {}, "Charts"), this.caption, this.presets,
        element("div", { class: "button-row" },
          iconButton("left", "Earlier", () => this.pan(-0.5)), iconButton("right", "Later", () => this.pan(0.5)),
          iconButton("minus", "Zoom out", () => this.zoom(0.5, 0.5)), iconButton("plus", "Zoom in", () => this.zoom(2, 0.5)))),
      this.excluding,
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

    // The first sensor is often an inlet meter, of which nothing is expected, or one that has stopped.
    const fullest = sensors.find((known) => known.measured !== null && known.expected !== null) ?? sensors.find((known) => known.measured !== null) ?? sensors[0];
    this.sensor = [query.get("sensor"), event && telling, this.sensor, telling].find((id) => sensors.some((known) => known.id === id)) ?? fullest?.id ?? "";
    const kinds = new Map(site.network?.json.sensors.map(({ id, kind, element: at }) => [id, at && site.hasModel ? ` · ${kind} at ${at}` : ` · ${kind}`]));
    show(this.choice, sensors.map(({ id }) => element("option", { value: id }, id, kinds.get(id))));
    this.choice.value = this.sensor;
    const { tone, label } = site.sensorCondition(this.sensor);
    show(this.condition, tone !== "good" && badge(tone, label));

    const version = `${pack} ${monitor.last_hour} ${site.status.events_version}`;
    if (source === "gateway") {
      this.exclusions.get("exclusions", version, () => read("exclusions"));
    }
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

  /** @param {number} first @param {number} second Shares of the period on show. @param {boolean} isDone */
  select(first, second, isDone) {
    const { from, to } = this.period;
    const [start, end] = [Math.min(first, second), Math.max(first, second)].map((share) => Math.round((from + share * (to - from)) / HOUR) * HOUR);
    this.selection = end > start ? { from: start, to: end } : null;
    if (isDone && this.selection && this.site) {
      const period = periodFields(this.site.clock, start, end);
      askInDialog("Exclude this period?", "Its readings are kept, but are neither learned from nor searched for leaks.", period.fields, "Exclude",
        () => request("POST", "exclusions", period.read()).then(this.refresh))
        .addEventListener("close", () => this.setSelecting(false));
    }
    this.repaint();
  }

  /** @param {boolean} isSelecting */
  setSelecting(isSelecting) {
    Object.assign(this, { isSelecting, selection: null });
    this.repaint();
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

    show(this.excluding, site.status.source === "gateway" && [
      element("button", { type: "button", class: "button", "data-key": "exclude", click: () => this.setSelecting(!this.isSelecting) }, this.isSelecting ? "Cancel" : "Exclude a period"),
      this.isSelecting && element("p", { role: "status" }, "Drag across a chart to mark the period."),
    ]);

    const excluded = (this.exclusions.value?.exclusions ?? [])
      .map(({ from, to }) => ({ from: Date.parse(from), to: Date.parse(to), text: "Excluded", colour: screenPalette().muted }));
    const frame = { period, cursor: this.cursor, selection: this.selection, clock: site.clock, markers: [...markersOf(site, null), ...excluded] };
    const ofSensor = { ...frame, markers: [...markersOf(site, this.sensor), ...excluded] };
    /** @param {Wanted<unknown>} wanted @param {string} otherwise */
    const why = (wanted, otherwise) => wanted.problem ?? (wanted.isLoading && !wanted.value ? "Loading…" : otherwise);
    const kind = site.network?.json.sensors.find((sensor) => sensor.id === this.sensor)?.kind;
    const noInflow = why(inflow, "No metered inflow in this period.");
    this.charts[0].draw({ pressure: "Pressure", flow: "Flow", level: "Level", barometer: "Air pressure", customer: "Customer’s flow" }[kind ?? "pressure"], series.value?.values[pace] ?? null, ofSensor, why(series, "No readings in this period."));
    this.charts[1].root.hidden = series.value?.residuals.hourly.samples.every((sample) => Number.isNaN(sample.measured)) ?? false;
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
    .filter((event) => site.status.source !== "locate" && (event.kind === "leak" ? event.status !== "dismissed" && !isOld(event) : !("sensor" in event) || event.sensor === sensor))
    .map((event) => ({
      from: Date.parse(event.started_at),
      to: Date.parse(event.ended_at ?? site.status.now),
      text: event.kind === "leak" ? `Leak ${flow(event.latest.flow_lps)}` : eventName(event),
      colour: event.kind === "leak" ? palette.leak : "sensor" in event ? palette.caution : palette.muted,
    }));
}
