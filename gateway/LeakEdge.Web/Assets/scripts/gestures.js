// @ts-check

const TAP_SLACK_PX = 6;

/**
 * Turns mouse, touch and keys into pans, zooms and taps, in the target's CSS pixels.
 * @param {HTMLElement} target
 * @param {object} on
 * @param {(dx: number, dy: number) => void} on.pan
 * @param {(factor: number, x: number, y: number) => void} on.zoom
 * @param {(x: number, y: number) => void} on.tap
 * @param {(point: Point | null) => void} on.hover
 * @param {boolean} [on.sharesScrolling] Leaves the plain wheel and the up and down keys to the page.
 */
export function listenForGestures(target, on) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let travelled = 0;

  /** @param {MouseEvent} event @returns {Point} */
  const pointOf = (event) => {
    const box = target.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const grip = () => {
    const [first, second = first] = pointers.values();
    return { x: (first[0] + second[0]) / 2, y: (first[1] + second[1]) / 2, spread: Math.hypot(first[0] - second[0], first[1] - second[1]) };
  };

  target.addEventListener("pointerdown", (event) => {
    if (event.button === 0) {
      travelled = pointers.size === 0 ? 0 : Infinity;
      pointers.set(event.pointerId, pointOf(event));
      target.setPointerCapture(event.pointerId);
    }
  });
  target.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) {
      on.hover(pointOf(event));
      return;
    }
    const before = grip();
    pointers.set(event.pointerId, pointOf(event));
    const after = grip();
    travelled += Math.hypot(after.x - before.x, after.y - before.y);
    if (travelled > TAP_SLACK_PX) {
      on.pan(after.x - before.x, after.y - before.y);
    }
    if (before.spread > 0 && after.spread > 0) {
      on.zoom(after.spread / before.spread, after.x, after.y);
    }
  });
  target.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled <= TAP_SLACK_PX) {
      on.tap(...pointOf(event));
    }
  });
  target.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  target.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && on.hover(null));
  target.addEventListener("dblclick", (event) => on.zoom(event.shiftKey ? 0.5 : 2, ...pointOf(event)));
  target.addEventListener("wheel", (event) => {
    if (!on.sharesScrolling || event.ctrlKey || event.metaKey) {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      // A pinch on a trackpad comes as a wheel with Ctrl, in much smaller steps.
      on.zoom(2 ** Math.max(-0.5, Math.min(0.5, -pixels / (event.ctrlKey ? 60 : 240))), ...pointOf(event));
    }
  }, { passive: false });
  target.addEventListener("keydown", (event) => {
    const [x, y] = [target.clientWidth / 2, target.clientHeight / 2];
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowLeft: () => on.pan(x / 3, 0),
      ArrowRight: () => on.pan(-x / 3, 0),
      ArrowUp: on.sharesScrolling ? undefined : () => on.pan(0, y / 3),
      ArrowDown: on.sharesScrolling ? undefined : () => on.pan(0, -y / 3),
      "+": () => on.zoom(1.5, x, y),
      "=": () => on.zoom(1.5, x, y),
      "-": () => on.zoom(1 / 1.5, x, y),
    };
    const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : keys[event.key];
    if (action) {
      event.preventDefault();
      action();
    }
  });
}
