// @ts-check
// All sites and leaks on one canvas, in the Mercator projection: x = longitude, y = −ln tan(45° + latitude / 2), both in radians.
// There is no base map, since the page calls no other server.
import { element, iconButton, oncePerFrame, prepareCanvas, show, styled } from "../dom.js";
import { distance, roundStep } from "../format.js";
import { listenForGestures } from "../gestures.js";
import { font, screenPalette } from "../palette.js";

/** @typedef {{ position: Point, label: string, link: string, colour: "leak" | "caution" | "accent" | "muted", rank?: number, isChosen?: boolean }} Pin */

const EARTH_RADIUS_M = 6_378_137;
const LEAST_SPAN = 500 / EARTH_RADIUS_M;
const PIN_REACH_PX = 16;
const MOST_LABELS = 150;

/** @param {Point} position @returns {Point} */
function mercator([longitude, latitude]) {
  const north = Math.max(-85, Math.min(85, latitude));
  return [(longitude * Math.PI) / 180, -Math.log(Math.tan(Math.PI / 4 + (north * Math.PI) / 360))];
}

export class FleetMap {
  constructor() {
    /** Most important first. @type {Pin[]} */
    this.pins = [];
    /** @type {Point[][]} */
    this.lines = [];
    /** The mains around the search area. @type {Point[][]} */
    this.mains = [];
    /** What to bring into view once the canvas has a size. @type {Point[] | null} */
    this.wanted = null;
    /** @type {Point} */
    this.middle = [0, 0];
    this.pixelsPerRadian = 1000;
    this.redraw = oncePerFrame(() => this.draw());
    this.canvas = element("canvas", { tabindex: 0, role: "img", "aria-label": "Map of the sites and leaks. The list beside it names the same leaks." });
    this.scale = element("div", { class: "scale" });
    this.note = element("div", { class: "map-card" });
    const zoomMiddle = (/** @type {number} */ factor) => this.zoom(factor, this.canvas.clientWidth / 2, this.canvas.clientHeight / 2);
    this.root = element("div", { class: "map" }, element("div", { class: "map-frame" }, this.canvas, this.scale, this.note,
      element("div", { class: "map-tools" },
        iconButton("plus", "Zoom in", () => zoomMiddle(2)),
        iconButton("minus", "Zoom out", () => zoomMiddle(0.5)),
        iconButton("frame", "Show all sites", () => this.frame(this.pins.map((pin) => pin.position))))));
    listenForGestures(this.canvas, {
      pan: (dx, dy) => this.pan(dx, dy),
      zoom: (factor, x, y) => this.zoom(factor, x, y),
      tap: (x, y) => (location.hash = this.pinAt([x, y])?.link ?? location.hash),
      hover: (point) => this.canvas.classList.toggle("pointing", Boolean(point && this.pinAt(point))),
    });
    new ResizeObserver(this.redraw).observe(this.canvas);
  }

  /** @param {Point[]} positions */
  frame(positions) {
    this.wanted = positions.length > 0 ? positions.map(mercator) : null;
    this.redraw();
  }

  /** @param {number} dx @param {number} dy */
  pan(dx, dy) {
    this.middle = [this.middle[0] - dx / this.pixelsPerRadian, this.middle[1] - dy / this.pixelsPerRadian];
    this.redraw();
  }

  /** Keeps the point under the pointer where it is. @param {number} factor @param {number} x @param {number} y */
  zoom(factor, x, y) {
    const [dx, dy] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    this.pan(-dx, -dy);
    this.pixelsPerRadian = Math.max(100, Math.min(10 * EARTH_RADIUS_M, this.pixelsPerRadian * factor));
    this.pan(dx, dy);
  }

  /** Reads the canvas's size once, for thousands of points. @returns {(position: Point) => Point} */
  projection() {
    const [left, top] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    return (position) => {
      const [x, y] = mercator(position);
      return [left + (x - this.middle[0]) * this.pixelsPerRadian, top + (y - this.middle[1]) * this.pixelsPerRadian];
    };
  }

  /** @param {Point} point */
  pinAt([x, y]) {
    const project = this.projection();
    return this.pins.find((pin) => {
      const [pinX, pinY] = project(pin.position);
      return Math.hypot(pinX - x, pinY - y) < PIN_REACH_PX;
    });
  }

  /** @param {Point[]} points @param {number} width @param {number} height */
  fit(points, width, height) {
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      points.reduce(([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [Infinity, -Infinity]));
    this.middle = [(left + right) / 2, (top + bottom) / 2];
    this.pixelsPerRadian = 0.75 * Math.min(width / Math.max(LEAST_SPAN, right - left), height / Math.max(LEAST_SPAN, bottom - top));
    this.wanted = null;
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width === 0) {
      return;
    }
    if (this.wanted) {
      this.fit(this.wanted, width, height);
    }
    const [pen, palette, project] = [prepareCanvas(this.canvas, width, height), screenPalette(), this.projection()];
    pen.fillStyle = palette.ground;
    pen.fillRect(0, 0, width, height);
    /** @param {Point[][]} lines */
    const trace = (lines) => {
      pen.beginPath();
      lines.forEach((line) => line.forEach((position, index) => pen[index === 0 ? "moveTo" : "lineTo"](...project(position))));
    };
    trace(this.mains);
    Object.assign(pen, { strokeStyle: palette.street, lineWidth: 12 }).stroke();
    Object.assign(pen, { strokeStyle: palette.pipe, lineWidth: 2 }).stroke();
    trace(this.lines);
    Object.assign(pen, { strokeStyle: palette.area, lineWidth: 18 }).stroke();
    Object.assign(pen, { strokeStyle: palette.chance[2], lineWidth: 4 }).stroke();

    const visible = this.pins.map((pin) => ({ pin, at: project(pin.position) })).filter(({ at: [x, y] }) => x > -20 && y > -20 && x < width + 20 && y < height + 20);
    const isCrowded = visible.length > MOST_LABELS;
    [...visible].reverse().forEach(({ pin, at }) => drawPin(pen, palette, pin, at, isCrowded));
    drawPinLabels(pen, palette, visible.slice(0, MOST_LABELS), width);

    const metresPerPixel = EARTH_RADIUS_M / Math.cosh(this.middle[1]) / this.pixelsPerRadian;
    const metres = roundStep(120 * metresPerPixel);
    show(this.scale, this.pins.length > 0 && styled(element("span", { class: "bar" }, distance(metres)), { width: `${metres / metresPerPixel}px` }));
  }
}

/**
 * A site is a square, and a leak a disc with its rank, so colour carries nothing alone.
 * @param {CanvasRenderingContext2D} pen @param {import("../palette.js").Palette} palette @param {Pin} pin @param {Point} at @param {boolean} isCrowded
 */
function drawPin(pen, palette, pin, [x, y], isCrowded) {
  const hasNumber = pin.rank !== undefined && pin.rank < (isCrowded ? 21 : 1000);
  pen.beginPath();
  if (pin.rank === undefined) {
    const half = isCrowded ? 3 : 6;
    pen.rect(x - half, y - half, 2 * half, 2 * half);
  } else {
    pen.arc(x, y, pin.isChosen ? 15 : hasNumber ? 12 : 4, 0, 2 * Math.PI);
  }
  Object.assign(pen, { strokeStyle: palette.surface, lineWidth: isCrowded ? 1 : 4 }).stroke();
  Object.assign(pen, { fillStyle: palette[pin.colour] }).fill();
  if (hasNumber) {
    Object.assign(pen, { fillStyle: palette.surface, font: font(12, 700), textAlign: "center", textBaseline: "middle" }).fillText(String(pin.rank), x, y + 0.5);
  }
}

/**
 * Each label that does not cover a more important one.
 * @param {CanvasRenderingContext2D} pen @param {import("../palette.js").Palette} palette @param {{ pin: Pin, at: Point }[]} placed @param {number} width
 */
function drawPinLabels(pen, palette, placed, width) {
  /** @type {{ left: number, right: number, y: number }[]} */
  const taken = [];
  Object.assign(pen, { font: font(13, 600), textAlign: "left", textBaseline: "middle", lineWidth: 4, strokeStyle: palette.ground, fillStyle: palette.ink });
  for (const { pin, at: [x, y] } of placed.filter(({ pin }) => pin.label)) {
    const length = pen.measureText(pin.label).width;
    const left = x + 20 + length < width ? x + 20 : x - 20 - length;
    if (taken.every((other) => Math.abs(other.y - y) > 16 || other.right < left || other.left > left + length)) {
      taken.push({ left, right: left + length, y });
      pen.strokeText(pin.label, left, y);
      pen.fillText(pin.label, left, y);
    }
  }
}
