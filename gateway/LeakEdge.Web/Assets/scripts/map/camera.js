// @ts-check
import { Plan, boxOf } from "./plan.js";

/** Which part of the plan a canvas shows. */
export class Camera {
  /** @param {Plan} plan @param {number} width @param {number} height In CSS pixels. */
  constructor(plan, width, height) {
    this.plan = plan;
    this.width = width;
    this.height = height;
    this.x = 0;
    this.y = 0;

    /** Pixels for one unit of the plan. */
    this.scale = 1;
  }

  get visible() {
    return boxOf([this.toPlan(-20, -20), this.toPlan(this.width + 20, this.height + 20)]);
  }

  /** @param {Point} point @returns {Point} */
  toScreen([x, y]) {
    return [(x - this.x) * this.scale + this.width / 2, (y - this.y) * this.scale + this.height / 2];
  }

  /** @param {number} x @param {number} y @returns {Point} */
  toPlan(x, y) {
    return [this.x + (x - this.width / 2) / this.scale, this.y + (y - this.height / 2) / this.scale];
  }

  /** @param {Point} point In pixels. */
  shows([x, y], margin = 0) {
    return x >= margin && y >= margin && x <= this.width - margin && y <= this.height - margin;
  }

  /**
   * Shows a box with some of its surroundings, since a lone pipe tells no one where they are.
   * @param {import("./plan.js").Box} box
   * @param {number} share How much of the canvas the box may take.
   */
  frame(box, share) {
    const least = 4 * this.plan.typicalLinkSize;
    this.x = (box.left + box.right) / 2;
    this.y = (box.top + box.bottom) / 2;
    this.scale = share * Math.min(this.width / Math.max(least, box.right - box.left), this.height / Math.max(least, box.bottom - box.top));
  }

  /** The network cannot be dragged out of sight. @param {number} dx @param {number} dy */
  pan(dx, dy) {
    const { left, top, right, bottom } = this.plan.box;
    const [slackX, slackY] = [(0.4 * this.width) / this.scale, (0.4 * this.height) / this.scale];
    this.x = Math.max(left - slackX, Math.min(right + slackX, this.x - dx / this.scale));
    this.y = Math.max(top - slackY, Math.min(bottom + slackY, this.y - dy / this.scale));
  }

  /** Keeps the point under the pointer where it is. @param {number} factor @param {number} x @param {number} y */
  zoom(factor, x, y) {
    const whole = new Camera(this.plan, this.width, this.height);
    whole.frame(this.plan.box, 0.4);
    const held = this.toPlan(x, y);
    this.scale = Math.max(whole.scale, Math.min(3000 / this.plan.typicalLinkSize, this.scale * factor));
    const [movedX, movedY] = this.toScreen(held);
    this.pan(x - movedX, y - movedY);
  }
}
