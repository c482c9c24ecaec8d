// @ts-check
import { DAY, HOUR, SiteClock } from "../clock.js";
import { element, prepareCanvas, show } from "../dom.js";
import { number } from "../format.js";
import { listenForGestures } from "../gestures.js";
import { font, screenPalette } from "../palette.js";
import { timeTicks, valueTicks } from "./ticks.js";

/** @typedef {{ from: number, to: number }} Period */
/** @typedef {Period & { text: string, colour: string }} Marker */
/** @typedef {{ period: Period, cursor: number | null, markers: Marker[], selection: Period | null, clock: SiteClock }} Frame */

const MARGIN = { left: 48, right: 8, top: 20, bottom: 24 };

/** Measured against expected over time. All charts of a view share one period and one cursor. */
export class TimeChart {
  /**
   * @param {object} on
   * @param {(share: number) => void} on.pan By a share of the period.
   * @param {(factor: number, share: number) => void} on.zoom About a share of the period.
   * @param {(share: number | null) => void} on.point
   * @param {() => boolean} on.isSelecting While it is so, a drag marks a period and moves nothing.
   * @param {(first: number, second: number, isDone: boolean) => void} on.select Between two shares of the period.
   */
  constructor(on) {
    this.title = element("h2");
    this.readout = element("p", { class: "readout" });
    this.canvas = element("canvas", { tabindex: 0, role: "img" });
    this.root = element("section", { class: "chart" }, element("header", {}, this.title, this.readout), this.canvas);
    const width = () => this.canvas.clientWidth - MARGIN.left - MARGIN.right;
    /** @param {number} x */
    const shareAt = (x) => Math.max(0, Math.min(1, (x - MARGIN.left) / width()));
    /** @type {number | null} */
    let anchor = null;
    this.canvas.addEventListener("pointerdown", (event) => (anchor = on.isSelecting() && event.button === 0 ? shareAt(event.offsetX) : null));
    this.canvas.addEventListener("pointermove", (event) => anchor !== null && on.select(anchor, shareAt(event.offsetX), false));
    this.canvas.addEventListener("pointercancel", () => (anchor = null));
    this.canvas.addEventListener("pointerup", (event) => {
      if (anchor !== null) {
        on.select(anchor, shareAt(event.offsetX), true);
      }
      anchor = null;
    });
    listenForGestures(this.canvas, {
      sharesScrolling: true,
      pan: (dx) => anchor === null && on.pan(-dx / width()),
      zoom: (factor, x) => on.zoom(factor, shareAt(x)),
      tap: (x) => on.point(shareAt(x)),
      hover: (point) => on.point(point && shareAt(point[0])),
    });
  }

  /** @param {string} title @param {import("./samples.js").Trace | null} trace @param {Frame} frame @param {string} whyEmpty */
  draw(title, trace, frame, whyEmpty) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const { from, to } = frame.period;
    const palette = screenPalette();
    const context = prepareCanvas(this.canvas, width, height);
    const step = trace?.step ?? HOUR;
    const samples = trace?.samples.filter((sample) => sample.time > from - step && sample.time < to + step) ?? [];
    const range = rangeOf(samples);
    show(this.title, title, trace && element("small", {}, ` ${trace.unit}`));
    this.canvas.setAttribute("aria-label", `${title}: ${range ? "chart. Arrow keys move it; plus and minus zoom." : whyEmpty}`);
    if (!trace || !range) {
      show(this.readout);
      Object.assign(context, { font: font(14), fillStyle: palette.muted, textAlign: "center" });
      context.fillText(whyEmpty, width / 2, height / 2, width - 16);
      return;
    }

    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    /** @type {Plot} */
    const plot = {
      context, palette, right, bottom,
      x: (time) => MARGIN.left + ((time - from) / (to - from)) * (right - MARGIN.left),
      y: (value) => bottom - ((value - range.low) / (range.high - range.low)) * (bottom - MARGIN.top),
    };
    drawAxes(plot, timeTicks(frame.clock, from, to, (right - MARGIN.left) / 62), valueTicks(range.low, range.high, 2.6));
    context.save();
    context.beginPath();
    context.rect(MARGIN.left, 0, right - MARGIN.left, bottom);
    context.clip();
    drawMarkers(plot, frame.markers.filter((marker) => marker.to >= from && marker.from <= to));
    if (frame.selection) {
      context.fillStyle = `${palette.accent}33`;
      context.fillRect(plot.x(frame.selection.from), MARGIN.top, plot.x(frame.selection.to) - plot.x(frame.selection.from), bottom);
    }
    drawTrace(plot, samples, step);

    const read = samples.filter((sample) => !Number.isNaN(sample.measured) && sample.time >= from && sample.time <= to);
    const { cursor } = frame;
    const shown = cursor === null ? read.at(-1) : read.find((sample) => Math.abs(sample.time - cursor) <= step / 2);
    if (cursor !== null) {
      drawCursor(plot, shown?.time ?? cursor, shown?.measured);
    }
    context.restore();
    show(this.readout, shown && [
      element("span", {}, `${frame.clock.weekday(shown.time)} ${step === DAY ? frame.clock.date(shown.time) : frame.clock.moment(shown.time - HOUR / 2)}`),
      element("strong", {}, `${number(shown.measured, 2)}\u00a0${trace.unit}`),
      Boolean(shown.expected) && element("span", {}, `expected ${number(shown.expected, 2)}`),
    ]);
  }
}

/**
 * @typedef {object} Plot
 * @property {CanvasRenderingContext2D} context
 * @property {import("../palette.js").Palette} palette
 * @property {number} right
 * @property {number} bottom
 * @property {(time: number) => number} x
 * @property {(value: number) => number} y
 */

/** @param {import("./samples.js").Sample[]} samples */
function rangeOf(samples) {
  let [low, high] = [Infinity, -Infinity];
  for (const { measured, expected, band } of samples) {
    for (const value of [measured, expected - (band || 0), expected + (band || 0)]) {
      low = value < low ? value : low;
      high = value > high ? value : high;
    }
  }
  const margin = Math.max(0.06 * (high - low), 0.005);
  return low <= high ? { low: low - margin, high: high + margin } : null;
}

/** @param {Plot} plot @param {{ time: number, text: string }[]} times @param {{ value: number, text: string }[]} values */
function drawAxes({ context, palette, right, bottom, x, y }, times, values) {
  Object.assign(context, { font: font(11.5), textAlign: "right", textBaseline: "middle" });
  for (const tick of values) {
    context.fillStyle = palette.grid;
    context.fillRect(MARGIN.left, Math.round(y(tick.value)), right - MARGIN.left, 1);
    context.fillStyle = palette.muted;
    context.fillText(tick.text, MARGIN.left - 8, y(tick.value), MARGIN.left - 8);
  }
  context.textAlign = "center";
  context.fillStyle = palette.pipe;
  context.fillRect(MARGIN.left, bottom, right - MARGIN.left, 1);
  times.forEach((tick) => context.fillRect(Math.round(x(tick.time)), bottom, 1, 5));
  context.fillStyle = palette.muted;
  times.filter((tick) => x(tick.time) < right - 12).forEach((tick) => context.fillText(tick.text, x(tick.time), bottom + 15));
}

/** @param {Plot} plot @param {import("./samples.js").Sample[]} samples @param {number} step */
function drawTrace({ context, palette, x, y }, samples, step) {
  /** Unbroken stretches that have a field. @param {"measured" | "expected" | "band"} field */
  const runsOf = (field) => {
    /** @type {import("./samples.js").Sample[][]} */
    const runs = [];
    let last = -Infinity;
    for (const sample of samples.filter((known) => !Number.isNaN(known[field]))) {
      runs[sample.time - last > 1.5 * step ? runs.push([]) - 1 : runs.length - 1].push(sample);
      last = sample.time;
    }
    return runs;
  };

  context.fillStyle = palette.band;
  for (const run of runsOf("band")) {
    context.beginPath();
    run.forEach((sample) => context.lineTo(x(sample.time), y(sample.expected + sample.band)));
    run.reverse().forEach((sample) => context.lineTo(x(sample.time), y(sample.expected - sample.band)));
    context.fill();
  }

  const spacing = x(step) - x(0);
  for (const field of /** @type {const} */ (["expected", "measured"])) {
    const colour = field === "measured" ? palette.accent : palette.expected;
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: field === "measured" && spacing > 1.5 ? 1.7 : 1 });
    context.setLineDash(field === "expected" && spacing > 1.5 ? [3, 3] : []);
    for (const run of runsOf(field)) {
      context.beginPath();
      run.forEach((sample) => context.lineTo(x(sample.time), y(sample[field])));
      context.stroke();
      if (field === "measured" && (run.length === 1 || spacing > 14)) {
        run.forEach((sample) => drawDot(context, x(sample.time), y(sample.measured), 2.5));
      }
    }
  }
}

/** @param {Plot} plot @param {Marker[]} markers */
function drawMarkers({ context, bottom, right, x }, markers) {
  Object.assign(context, { font: font(11, 600), textAlign: "left" });
  let [labelsEnd, tintEnd] = [0, 0];
  for (const marker of markers.sort((first, second) => first.from - second.from)) {
    const left = Math.max(MARGIN.left - 2, Math.round(x(marker.from)));
    const width = Math.max(2, x(marker.to) - left);
    const tintLeft = Math.max(left, tintEnd);
    tintEnd = Math.max(tintEnd, left + width);
    Object.assign(context, { fillStyle: marker.colour, globalAlpha: 0.06 });
    context.fillRect(tintLeft, MARGIN.top - 4, tintEnd - tintLeft, bottom);
    context.globalAlpha = 0.55;
    context.fillRect(left, MARGIN.top - 4, 1, bottom);
    context.globalAlpha = 1;
    context.fillRect(left, MARGIN.top - 4, width, 2);
    const textWidth = context.measureText(marker.text).width;
    const textLeft = Math.max(MARGIN.left, Math.min(left, right - textWidth));
    if (textLeft >= labelsEnd) {
      context.fillText(marker.text, textLeft, 8);
      labelsEnd = textLeft + textWidth + 8;
    }
  }
}

/** @param {Plot} plot @param {number} time @param {number | undefined} value */
function drawCursor({ context, palette, bottom, x, y }, time, value) {
  context.fillStyle = palette.ink;
  context.fillRect(Math.round(x(time)), MARGIN.top, 1, bottom);
  if (value !== undefined) {
    drawDot(context, x(time), y(value), 4);
  }
}

/** @param {CanvasRenderingContext2D} context @param {number} x @param {number} y @param {number} radius */
function drawDot(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  context.fill();
}
