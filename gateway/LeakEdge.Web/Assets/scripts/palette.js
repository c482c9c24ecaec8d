// @ts-check
// Colours for canvases. Each ramp changes steadily in lightness, and the map draws likelier pipes wider, so hue carries nothing alone.
// A hue means the same in both themes: yellow is the least likely pipe, and the worst coverage.

export const LIGHT = {
  ground: "#edf0ec",
  street: "#ffffff",
  surface: "#ffffff",
  ink: "#16212b",
  muted: "#566573",
  grid: "#e6eaee",
  pipe: "#8fa3b3",
  hydrant: "#4d7a6a",
  area: "#fde9ad",
  accent: "#0b63b5",
  band: "#5b7d9e38",
  expected: "#73818f",
  leak: "#b81f35",
  caution: "#8f5a00",
  chance: ["#eeb033", "#ee7d26", "#d5412f", "#98174f", "#430b57"],
  coverage: ["#14306b", "#176a9c", "#269c9a", "#7fbf63", "#dcc22e"],
};

/** @typedef {typeof LIGHT} Palette */

/** @type {Palette} */
const DARK = {
  ground: "#10171e",
  street: "#1c2630",
  surface: "#18212a",
  ink: "#e9eef3",
  muted: "#9fadba",
  grid: "#27333f",
  pipe: "#4b5b6a",
  hydrant: "#7fae9c",
  area: "#433a22",
  accent: "#6db3f7",
  band: "#8fb2d62e",
  expected: "#8d9ba9",
  leak: "#ff8a92",
  caution: "#f0b849",
  chance: ["#94701a", "#d06c1e", "#fa6a55", "#ff8fc0", "#ecc9ff"],
  coverage: ["#4a68c4", "#358cc0", "#35b0a4", "#93d46a", "#f4e46a"],
};

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");

export function screenPalette() {
  return darkScheme.matches ? DARK : LIGHT;
}

/** @param {number} pixels */
export function font(pixels, weight = 400) {
  return `${weight} ${pixels}px ${getComputedStyle(document.body).fontFamily}`;
}
