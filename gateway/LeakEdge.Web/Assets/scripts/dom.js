// @ts-check
// Text reaches the document only as text nodes and attribute values. The page's policy forbids parsing strings as markup.

/** @typedef {Node | string | false | null | undefined} Child */

/** Strokes on a grid of 24. */
const ICON_PATHS = {
  drop: "M12 3c3.6 4.4 6.5 7.7 6.5 11.3a6.5 6.5 0 0 1-13 0C5.5 10.7 8.4 7.4 12 3z",
  map: "M9 4 3 6.5V20l6-2.5 6 2.5 6-2.5V4l-6 2.5zM9 4v13.5M15 6.5V20",
  charts: "M4 4v16h16M8 14l3.5-4.5 3.5 3L20 6",
  losses: "M5 20v-8M12 20V5M19 20V9",
  events: "M9 6h11M9 12h11M9 18h11M4.5 6h.01M4.5 12h.01M4.5 18h.01",
  health: "M3 12h4l2.5-7 5 14 2.5-7h4",
  check: "M5 12.5l4.5 4.5L19 7.5",
  cross: "M6 6l12 12M18 6 6 18",
  warning: "M12 4 2.5 20h19zM12 10v4.5M12 17.3v.01",
  clock: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7.5V12l3 2",
  print: "M7 8V4h10v4M7 17H4V8h16v9h-3M7 13h10v7H7z",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  frame: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  target: "M12 6a6 6 0 1 0 0 12 6 6 0 0 0 0-12zM12 2.5V6M12 18v3.5M2.5 12H6M18 12h3.5M12 12v.01",
  left: "M14.5 6l-6 6 6 6",
  right: "M9.5 6l6 6-6 6",
  gauge: "M4.5 18a9 9 0 1 1 15 0zM12 14l3.5-5",
  valve: "M3 9v10l18-10v10zM12 14V6M8.5 6h7",
  jobs: "M4 8h16v11H4zM9 8V5h6v3M4 13h16",
  search: "M10.5 4a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13zM15.5 15.5 20 20",
  undo: "M8 5 4 9l4 4M4 9h10a5 5 0 0 1 0 10h-3",
  download: "M12 4v11M7.5 11l4.5 4.5 4.5-4.5M5 20h14",
};

/** @typedef {keyof typeof ICON_PATHS} IconName */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | null | undefined | ((event: Event) => void)>} attributes A function listens to the event of that name.
 * @param {...(Child | Child[])} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      made.addEventListener(name, value);
    } else if (value !== false && value != null) {
      made.setAttribute(name, value === true ? "" : String(value));
    }
  }
  present(children.flat()).forEach((child) => made.append(child));
  return made;
}

/**
 * @template {HTMLElement} Styled
 * @param {Styled} target
 * @param {Partial<Record<"background" | "width" | "height" | "left" | "color" | "marginLeft", string>>} style
 */
export function styled(target, style) {
  Object.assign(target.style, style);
  return target;
}

/** @param {IconName} name */
export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", ICON_PATHS[name]);
  return svg;
}

/** @param {IconName} name @param {string} label @param {() => void} click */
export function iconButton(name, label, click) {
  return element("button", { type: "button", class: "icon-button", "aria-label": label, title: label, click }, icon(name));
}

/** @param {string} tone @param {string} text */
export function badge(tone, text) {
  return element("span", { class: `badge ${tone}` }, text);
}

/** @param {string} label @param {Child} value @param {Child} [note] */
export function fact(label, value, note) {
  return element("div", {}, element("dt", {}, label), element("dd", {}, element("strong", {}, value), note && element("small", {}, note)));
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Replaces a container's children unless they would look the same, so that polling disturbs no selection or screen reader.
 * The focus stays on the control with the same data-key.
 * @param {Element} container
 * @param {...(Child | Child[])} children
 */
export function show(container, ...children) {
  const fresh = [...element("div", {}, ...children).childNodes];
  if (fresh.length === container.childNodes.length && fresh.every((node, index) => node.isEqualNode(container.childNodes[index]))) {
    return;
  }
  const key = container.contains(document.activeElement) ? document.activeElement?.getAttribute("data-key") : null;
  container.replaceChildren(...fresh);
  if (key) {
    /** @type {HTMLElement | null} */ (container.querySelector(`[data-key="${CSS.escape(key)}"]`))?.focus({ preventScroll: true });
  }
}

/**
 * Sizes a canvas to whole device pixels, and returns its context, cleared, in CSS pixels.
 * @param {HTMLCanvasElement} canvas @param {number} width @param {number} height
 */
export function prepareCanvas(canvas, width, height, ratio = Math.min(devicePixelRatio, 2)) {
  const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== across || canvas.height !== down) {
    Object.assign(canvas, { width: across, height: down });
  }
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  context.lineCap = context.lineJoin = "round";
  return context;
}

/** Returns a function that asks for one call of draw before the next frame, however often it is called. @param {() => void} draw */
export function oncePerFrame(draw) {
  let isAsked = false;
  return () => {
    if (!isAsked) {
      isAsked = true;
      requestAnimationFrame(() => {
        isAsked = false;
        draw();
      });
    }
  };
}

/** @param {Child[]} children */
function present(children) {
  return /** @type {(Node | string)[]} */ (children.filter(Boolean));
}
