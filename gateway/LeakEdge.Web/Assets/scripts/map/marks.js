// @ts-check
// The symbols of the map, drawn about a point in pixels. Each state has its own shape or sign as well as its colour.
import { font } from "../palette.js";

/** @typedef {import("../palette.js").Palette} Colours */

/**
 * Round for pressure, square for flow, a diamond for level.
 * @param {CanvasRenderingContext2D} context @param {Colours} palette @param {Point} point
 * @param {SensorJson["kind"]} kind @param {import("../site.js").Condition["tone"]} tone
 */
export function drawSensor(context, palette, [x, y], kind, tone) {
  const radius = tone === "good" ? 5.5 : 7.5;
  context.beginPath();
  if (kind === "pressure" || kind === "barometer") {
    context.arc(x, y, radius, 0, 2 * Math.PI);
  } else if (kind === "flow" || kind === "customer") {
    context.rect(x - 0.9 * radius, y - 0.9 * radius, 1.8 * radius, 1.8 * radius);
  } else {
    polygon(context, x, y, [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]], radius);
  }
  const colour = { good: palette.accent, leak: palette.leak, caution: palette.caution, quiet: palette.surface }[tone];
  fillAndOutline(context, colour, tone === "quiet" ? palette.muted : palette.surface, 1.5);
  if (tone !== "good") {
    drawSign(context, x, y, { leak: "!", caution: "×", quiet: "?" }[tone], tone === "quiet" ? palette.muted : palette.surface);
  }
}

/** @param {CanvasRenderingContext2D} context @param {Colours} palette @param {Point} point @param {string} kind A reservoir, tank or pump. */
export function drawAsset(context, palette, [x, y], kind) {
  /** @type {Record<string, Point[]>} */
  const outlines = {
    reservoir: [[-1.4, -0.8], [1.4, -0.8], [0.8, 0.8], [-0.8, 0.8]],
    tank: [[-1, -0.7], [0, -1.3], [1, -0.7], [1, 1], [-1, 1]],
    pump: [[-0.7, -0.9], [0.9, 0], [-0.7, 0.9]],
  };
  context.beginPath();
  polygon(context, x, y, outlines[kind], kind === "reservoir" || kind === "tank" ? 8 : 6);
  fillAndOutline(context, palette.muted, palette.ground, 1);
}

/** A bow tie: hollow while open, and filled when shut. @param {CanvasRenderingContext2D} context @param {Colours} palette @param {Point} point @param {boolean} isShut */
export function drawValve(context, palette, [x, y], isShut) {
  context.beginPath();
  polygon(context, x, y, [[-1, -0.7], [1, 0.7], [1, -0.7], [-1, 0.7]], 7);
  fillAndOutline(context, isShut ? palette.ink : palette.surface, palette.ink, 1.3);
}

/** A plate with an H, as on the street. @param {CanvasRenderingContext2D} context @param {Colours} palette @param {Point} point */
export function drawHydrant(context, palette, [x, y]) {
  context.beginPath();
  context.roundRect(x - 5, y - 5, 10, 10, 2);
  fillAndOutline(context, palette.hydrant, palette.ground, 1);
  context.fillStyle = palette.surface;
  [[-2.5, -3, 1.4, 6], [1.1, -3, 1.4, 6], [-2, -0.6, 4, 1.2]].forEach(([left, top, width, height]) => context.fillRect(x + left, y + top, width, height));
}

/** A pin whose tip is the point. @param {CanvasRenderingContext2D} context @param {Colours} palette @param {Point} point @param {number} radius @param {string} colour */
export function drawPin(context, palette, [x, y], radius, colour) {
  const centre = y - 2 * radius;
  context.beginPath();
  context.arc(x, centre, radius, (5 * Math.PI) / 6, Math.PI / 6);
  context.lineTo(x, y);
  context.closePath();
  fillAndOutline(context, colour, palette.surface, 2);
  context.beginPath();
  context.arc(x, centre, 0.36 * radius, 0, 2 * Math.PI);
  context.fillStyle = palette.surface;
  context.fill();
}

/** @param {CanvasRenderingContext2D} context @param {Colours} palette @param {Point} point @param {string} text @param {string} colour */
export function drawToken(context, palette, [x, y], text, colour) {
  context.beginPath();
  context.arc(x, y, 9, 0, 2 * Math.PI);
  fillAndOutline(context, palette.surface, colour, 1.5);
  drawSign(context, x, y, text, colour);
}

/** @param {CanvasRenderingContext2D} context @param {number} x @param {number} y @param {string} text @param {string} colour */
function drawSign(context, x, y, text, colour) {
  Object.assign(context, { font: font(/\d/.test(text) ? 10.5 : 12, 700), fillStyle: colour, textAlign: "center", textBaseline: "alphabetic" });
  const { actualBoundingBoxAscent, actualBoundingBoxDescent } = context.measureText(text);
  context.fillText(text, x, y + (actualBoundingBoxAscent - actualBoundingBoxDescent) / 2);
}

/** @param {CanvasRenderingContext2D} context @param {number} x @param {number} y @param {Point[]} corners @param {number} size */
function polygon(context, x, y, corners, size) {
  corners.forEach(([across, down]) => context.lineTo(x + size * across, y + size * down));
  context.closePath();
}

/** @param {CanvasRenderingContext2D} context @param {string} fillStyle @param {string} strokeStyle @param {number} lineWidth */
function fillAndOutline(context, fillStyle, strokeStyle, lineWidth) {
  Object.assign(context, { fillStyle, strokeStyle, lineWidth });
  context.fill();
  context.stroke();
}
