// @ts-check
import { element, iconButton, oncePerFrame, prepareCanvas, show } from "../dom.js";
import { listenForGestures } from "../gestures.js";
import { Camera } from "./camera.js";
import { legendOf, scaleBarOf } from "./legend.js";
import { paintMap } from "./painter.js";
import { distanceToLine, overlap } from "./plan.js";
import { frameScene } from "./scene.js";

/** @typedef {{ kind: "pipe" | "sensor" | "leak" | "hydrant", id: string }} Picked */

const REACH_PX = 16;

/** The map that can be moved about, with its controls, legend and scale. */
export class NetworkMap {
  /** @param {(picked: Picked | null) => void} pick */
  constructor(pick) {
    /** @type {import("./scene.js").Scene | null} */
    this.scene = null;
    /** @type {Camera | null} */
    this.camera = null;

    /** Until the reader moves the map, it follows the search area and the size of the window. */
    this.isFollowing = true;
    this.redraw = oncePerFrame(() => this.draw());
    this.canvas = element("canvas", { tabindex: 0, role: "img", "aria-label": "Map of the network. Arrow keys move it; plus and minus zoom." });
    this.layers = element("div", { class: "segmented map-layers", role: "group", "aria-label": "Map layer" });
    this.card = element("div", { class: "map-card", "aria-live": "polite" });
    this.legend = element("div", { class: "legend" });
    this.scale = element("div", { class: "scale" });
    this.toLeak = iconButton("target", "Show the search area", () => this.follow());
    this.tools = element("div", { class: "map-tools" },
      iconButton("plus", "Zoom in", () => this.move((camera) => camera.zoom(1.6, camera.width / 2, camera.height / 2))),
      iconButton("minus", "Zoom out", () => this.move((camera) => camera.zoom(1 / 1.6, camera.width / 2, camera.height / 2))),
      iconButton("frame", "Show the whole network", () => this.move((camera) => camera.frame(camera.plan.box, 0.86))),
      this.toLeak);
    this.root = element("section", { class: "map", "aria-label": "Map" },
      element("div", { class: "map-frame" }, this.canvas, this.layers, this.tools, this.scale, this.card), this.legend);

    listenForGestures(this.canvas, {
      pan: (dx, dy) => this.move((camera) => camera.pan(dx, dy)),
      zoom: (factor, x, y) => this.move((camera) => camera.zoom(factor, x, y)),
      tap: (x, y) => pick(this.thingAt(x, y)),
      hover: (point) => this.canvas.classList.toggle("pointing", point !== null && this.thingAt(...point) !== null),
    });
    new ResizeObserver(this.redraw).observe(this.canvas);
  }

  /** @param {import("./scene.js").Scene} scene */
  display(scene) {
    if (scene.plan !== this.camera?.plan) {
      this.camera = new Camera(scene.plan, 1, 1);
      this.isFollowing = true;
    }
    this.scene = scene;
    this.toLeak.hidden = scene.area.length === 0;
    show(this.legend, legendOf(scene));
    this.redraw();
  }

  follow() {
    this.isFollowing = true;
    this.redraw();
  }

  /** Moves only if the point is out of sight. @param {Point} point */
  reveal(point) {
    if (this.camera && !this.camera.shows(this.camera.toScreen(point), 50)) {
      this.move((camera) => Object.assign(camera, { x: point[0], y: point[1] }));
    }
    this.root.scrollIntoView({ block: "nearest" });
  }

  /** @param {(camera: Camera) => void} change */
  move(change) {
    if (this.camera) {
      this.isFollowing = false;
      change(this.camera);
      this.redraw();
    }
  }

  draw() {
    const { camera, scene, canvas } = this;
    if (!camera || !scene || canvas.clientWidth === 0) {
      return;
    }
    Object.assign(camera, { width: canvas.clientWidth, height: canvas.clientHeight });
    if (this.isFollowing) {
      frameScene(camera, scene);
      // Away from the controls.
      camera.pan(-8, 14);
    }
    show(this.scale, scaleBarOf(camera));
    const origin = canvas.getBoundingClientRect();
    const covered = [this.layers, this.tools, this.scale, this.legend].map((cover) => cover.getBoundingClientRect())
      .map((box) => ({ left: box.left - origin.left, right: box.right - origin.left, top: box.top - origin.top, bottom: box.bottom - origin.top }));
    paintMap(prepareCanvas(canvas, camera.width, camera.height), camera, scene, covered);
  }

  /** @param {number} x @param {number} y @returns {Picked | null} */
  thingAt(x, y) {
    const { camera, scene } = this;
    if (!camera || !scene) {
      return null;
    }
    const point = camera.toPlan(x, y);
    const reach = REACH_PX / camera.scale;
    const around = { left: point[0] - reach, right: point[0] + reach, top: point[1] - reach, bottom: point[1] + reach };
    /** @param {Picked["kind"]} kind @param {string} id @param {Point[]} line */
    const option = (kind, id, line) => ({ kind, id, gap: distanceToLine(point, line) });
    const marks = [
      ...scene.otherLeaks.map(({ at, leak }) => option("leak", leak.id, [at, [at[0], at[1] - reach]])),
      ...scene.plan.sensors.map(({ at, id }) => option("sensor", id, [at, at])),
      ...scene.plan.hydrants.map(({ at, id }) => option("hydrant", id, [at, at])).filter((mark) => mark.gap <= 0.4 * reach),
    ].filter((mark) => mark.gap <= 0.8 * reach);
    const near = marks.length > 0 ? marks
      : scene.plan.allLinks.filter((link) => overlap(link.box, around)).map((link) => option("pipe", link.id, link.line)).filter((link) => link.gap <= reach);
    return near.sort((first, second) => first.gap - second.gap)[0] ?? null;
  }
}
