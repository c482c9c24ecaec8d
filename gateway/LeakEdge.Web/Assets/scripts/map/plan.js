// @ts-check

/** @typedef {{ left: number, top: number, right: number, bottom: number }} Box */
/** @typedef {LinkJson & { line: Point[], box: Box, middle: Point }} DrawnLink */

/** The network, indexed for drawing. Its plane has one unit along both axes, and y runs down as on the screen. */
export class Plan {
  /** @param {NetworkJson} json */
  constructor(json) {
    this.json = json;
    /** @param {number} x @param {number} y @returns {Point} */
    const place = (x, y) => [x * json.x_scale, -y];
    this.nodes = new Map(json.nodes.map((node) => [node.id, { id: node.id, kind: node.kind, at: place(node.x, node.y) }]));

    /** @type {Map<string, DrawnLink>} */
    this.links = new Map(json.links.map((link) => {
      const line = link.points.map(([x, y]) => place(x, y));
      return [link.id, { ...link, line, box: boxOf(line), middle: middleOf(line) }];
    }));
    this.allLinks = [...this.links.values()];
    this.sources = [...this.nodes.values()].filter((node) => node.kind !== "junction");
    this.hydrants = json.nodes.filter((node) => node.is_hydrant).map((node) => ({ id: node.id, at: place(node.x, node.y) }));
    this.valves = this.allLinks.filter((link) => link.has_valve);
    this.box = boxOf([...this.sources.map((node) => node.at), ...this.allLinks.flatMap((link) => link.line)]);
    this.sensors = json.sensors.flatMap((sensor) => {
      const at = sensor.kind === "flow" ? this.links.get(sensor.element)?.middle : this.nodes.get(sensor.element)?.at;
      return at ? [{ ...sensor, at }] : [];
    });

    const pipes = this.allLinks.filter((link) => link.kind === "pipe");
    this.pipeCount = pipes.length;
    this.lengthM = pipes.reduce((sum, pipe) => sum + pipe.length_m, 0);
    this.typicalLinkSize = medianOf(this.allLinks.map((link) => Math.hypot(link.box.right - link.box.left, link.box.bottom - link.box.top))) || 1;

    /** Mains of more than this are drawn bolder. */
    this.typicalDiameterMm = medianOf(pipes.map((pipe) => pipe.diameter_mm));
  }

  /** Pipes that a later pack no longer has are passed over. @param {string[]} ids */
  find(ids) {
    return ids.flatMap((id) => this.links.get(id) ?? []);
  }
}

/** @param {Point[]} points @returns {Box} */
export function boxOf(points) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of points) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.top = Math.min(box.top, y);
    box.bottom = Math.max(box.bottom, y);
  }
  return box;
}

/** @param {Box} first @param {Box} second */
export function overlap(first, second) {
  return first.left <= second.right && first.right >= second.left && first.top <= second.bottom && first.bottom >= second.top;
}

/** @param {Point} point @param {Point[]} line */
export function distanceToLine([x, y], line) {
  let least = Infinity;
  for (let index = 1; index < line.length; index++) {
    const [[ax, ay], [bx, by]] = [line[index - 1], line[index]];
    const along = Math.max(0, Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0));
    least = Math.min(least, Math.hypot(x - ax - along * (bx - ax), y - ay - along * (by - ay)));
  }
  return least;
}

/** @param {Point[]} line @returns {Point} */
function middleOf(line) {
  const lengths = line.slice(1).map(([x, y], index) => Math.hypot(x - line[index][0], y - line[index][1]));
  let rest = lengths.reduce((sum, length) => sum + length, 0) / 2;
  for (const [index, length] of lengths.entries()) {
    if (rest <= length && length > 0) {
      const [[ax, ay], [bx, by]] = [line[index], line[index + 1]];
      return [ax + ((bx - ax) * rest) / length, ay + ((by - ay) * rest) / length];
    }
    rest -= length;
  }
  return line[0];
}

/** @param {number[]} values */
function medianOf(values) {
  return Float64Array.from(values).sort()[values.length >> 1] ?? 0;
}
