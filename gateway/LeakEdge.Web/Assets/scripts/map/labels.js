// @ts-check
import { font } from "../palette.js";
import { Camera } from "./camera.js";
import { overlap } from "./plan.js";

const MOST_STREET_LABELS = 60;
const MOST_STREETS_TRIED = 200;
const MOST_PLACES_TRIED = 8;
const LONGEST_LABEL = 40;

/** From further off, a name could be taken for that of the next street. */
const LEAST_LINK_PX = 13;

/** Places text where nothing has been placed before. What matters most must come first. */
export class Labeller {
  /** @param {CanvasRenderingContext2D} context @param {Camera} camera @param {string} halo @param {import("./plan.js").Box[]} covered What lies over the canvas. */
  constructor(context, camera, halo, covered) {
    this.context = context;
    this.camera = camera;
    this.halo = halo;
    this.taken = [...covered];
  }

  /** @param {Point} point @param {number} radius */
  reserve(point, radius) {
    this.taken.push(square(point, radius));
  }

  /** Reserves room for every point, or for none. @param {Point[]} points @param {number} radius */
  claim(points, radius) {
    const boxes = points.map((point) => square(point, radius));
    const isFree = points.every((point) => this.camera.shows(point, radius)) && !boxes.some((box) => this.taken.some((other) => overlap(box, other)));
    this.taken.push(...(isFree ? boxes : []));
    return isFree;
  }

  /** Tries the corners of a small mark, where pipes seldom run, and the sides of any. @param {Point} point @param {number} gap @param {string} text @param {string} style @param {string} colour */
  beside([x, y], gap, text, style, colour) {
    const width = this.measure(text, style);
    const places = [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0]].slice(gap > 12 ? 4 : 0);
    return places.some(([across, down]) => this.write(text, x + across * (gap - 3 * Math.abs(down) + width / 2), y + down * gap, 0, width, colour));
  }

  /**
   * Names each street once, along one of its longest stretches in view.
   * @param {import("./plan.js").DrawnLink[]} links @param {Set<import("./plan.js").DrawnLink>} searched Their streets are named first, more strongly, and beside them.
   * @param {import("../palette.js").Palette} palette
   */
  streets(links, searched, palette) {
    /** @type {Map<string, { name: string, length: number, links: import("./plan.js").DrawnLink[] }>} */
    const streets = new Map();
    for (const link of links) {
      if (link.street) {
        const street = streets.get(link.street) ?? { name: link.street, length: 0, links: [] };
        street.length += Math.hypot(link.box.right - link.box.left, link.box.bottom - link.box.top) * this.camera.scale;
        street.links.push(link);
        streets.set(link.street, street);
      }
    }

    let written = 0;
    const isClose = this.camera.plan.typicalLinkSize * this.camera.scale >= LEAST_LINK_PX;
    const names = new Set([...searched].map((link) => link.street));
    const order = [...streets.values()].sort((first, second) => Number(names.has(second.name)) - Number(names.has(first.name)) || second.length - first.length);
    for (const street of order.slice(0, MOST_STREETS_TRIED)) {
      const isSearched = names.has(street.name);
      const width = this.measure(street.name, font(isSearched ? 12.5 : 11.5, isSearched ? 600 : 400));
      if (written < MOST_STREET_LABELS && (isSearched ? street.length > 0.6 * width : isClose && street.length > 1.3 * width)) {
        written += Number(this.along(street.links.filter((link) => searched.has(link)), street.name, width, 22, palette.ink)
          || this.along(street.links, street.name, width, isSearched ? 20 : 12, isSearched ? palette.ink : palette.muted));
      }
    }
  }

  /** @param {import("./plan.js").DrawnLink[]} links @param {string} text @param {number} width @param {number} gap @param {string} colour */
  along(links, text, width, gap, colour) {
    const stretches = links.flatMap((link) => link.line.slice(1).map((end, index) => {
      const [[ax, ay], [bx, by]] = [this.camera.toScreen(link.line[index]), this.camera.toScreen(end)];
      return { x: (ax + bx) / 2, y: (ay + by) / 2, length: Math.hypot(bx - ax, by - ay), angle: Math.atan((by - ay) / (bx - ax)) || 0 };
    }));
    return stretches.filter(({ x, y }) => this.camera.shows([x, y])).sort((first, second) => second.length - first.length).slice(0, MOST_PLACES_TRIED)
      .some(({ x, y, angle }) => [gap, -gap].some((side) => this.write(text, x + side * Math.sin(angle), y - side * Math.cos(angle), angle, width, colour)));
  }

  /** @param {string} text @param {string} style */
  measure(text, style) {
    this.context.font = style;
    return this.context.measureText(shortened(text)).width;
  }

  /** In the font last measured with. @param {string} text @param {number} x @param {number} y @param {number} angle @param {number} width @param {string} colour */
  write(text, x, y, angle, width, colour) {
    const count = Math.max(2, Math.ceil(width / 11));
    const offsets = Array.from({ length: count }, (_, index) => Math.max(0, width - 12) * (index / (count - 1) - 0.5));
    if (!this.claim(offsets.map((offset) => [x + offset * Math.cos(angle), y + offset * Math.sin(angle)]), 6.5)) {
      return false;
    }
    const { context } = this;
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    Object.assign(context, { textAlign: "center", textBaseline: "middle", strokeStyle: this.halo, lineWidth: 3.5, fillStyle: colour });
    context.strokeText(shortened(text), 0, 0);
    context.fillText(shortened(text), 0, 0);
    context.restore();
    return true;
  }
}

/** @param {string} text */
function shortened(text) {
  return text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
}

/** @param {Point} point @param {number} radius */
function square([x, y], radius) {
  return { left: x - radius, top: y - radius, right: x + radius, bottom: y + radius };
}
