// @ts-check
import { element, prepareCanvas } from "../dom.js";
import { counted } from "../format.js";
import { Camera } from "../map/camera.js";
import { legendOf, scaleBarOf } from "../map/legend.js";
import { paintMap } from "../map/painter.js";
import { frameScene, sceneOf } from "../map/scene.js";
import { LIGHT } from "../palette.js";
import { Site, isPlaced } from "../site.js";
import { leakWords } from "./headline.js";
import { leakFacts, leakReasons, nextLoggerWords, searchRows, startPosition } from "./leak-parts.js";

/** These keep the sheet on one page of A4 or US Letter. */
const SHEET_PIPES = 14;
const SHEET_SENSORS = 4;
const SHEET_WIDTH_PX = 700;
const MAP_AND_PIPES_PX = 505;
const PIPE_ROW_PX = 22;

/** @param {Site} site @param {Leak} leak @param {NextLogger | null} advice */
export function jobSheet(site, leak, advice) {
  const { kicker, place, detail } = leakWords(site, leak);
  const rows = searchRows(site, leak);
  const shown = rows.slice(0, SHEET_PIPES);
  const half = Math.ceil(shown.length / 2);
  const position = isPlaced(leak) && startPosition(site, leak);
  return [
    element("header", {},
      element("div", {}, element("p", { class: "kicker" }, kicker), element("h1", {}, place), element("p", {}, detail)),
      element("p", { class: "origin" }, element("strong", {}, `Job sheet · ${site.status.site}`), element("span", {}, leak.id),
        element("span", {}, `${site.clock.moment(site.status.now)} (${site.clock.name})`), position && element("span", {}, `Start: ${position.replace(",", ", ")}`))),
    leakFacts(site, leak),
    site.plan && sheetMap(sceneOf(site, site.plan, leak, advice, { ...LIGHT, ground: "#ffffff", street: "#f1f3f5" }, SHEET_PIPES), MAP_AND_PIPES_PX - half * PIPE_ROW_PX),
    element("section", {},
      element("h2", {}, "Pipes to search, likeliest first", rows.length > shown.length && element("small", {}, ` and ${counted(rows.length - shown.length, "more pipe")}, shaded on the map`)),
      element("div", { class: "columns" }, pipeTable(shown.slice(0, half)), shown.length > half && pipeTable(shown.slice(half)))),
    element("div", { class: "columns" },
      element("section", {}, element("h2", {}, "Why"), leakReasons(site, { ...leak, reasons: { ...leak.reasons, sensors: leak.reasons.sensors.slice(0, SHEET_SENSORS) } })),
      element("section", { class: "outcome" },
        element("h2", {}, "Outcome"),
        element("p", {}, ["Found", "Not found", "Not a leak"].map((text) => element("span", {}, element("i", { class: "box" }), text))),
        ["Pipe and place", "Cause", "Crew and date"].map((text) => element("p", { class: "line" }, text)),
        advice && advice.sites.length > 0 && element("p", {}, `If not found: ${nextLoggerWords(advice).replace(/^A/, "a")}`))),
  ];
}

/** @param {import("../map/scene.js").Scene} scene @param {number} height */
function sheetMap(scene, height) {
  const width = SHEET_WIDTH_PX;
  const camera = new Camera(scene.plan, width, height);
  const canvas = element("canvas");
  frameScene(camera, scene);
  paintMap(prepareCanvas(canvas, width, height, 3), camera, scene, [{ left: 0, right: 130, top: height - 32, bottom: height }]);
  return element("figure", {},
    element("div", { class: "map-frame" }, canvas, element("div", { class: "scale" }, scaleBarOf(camera, (pixels) => `${(100 * pixels) / width}%`))),
    element("figcaption", { class: "legend" }, legendOf(scene)));
}

/** @param {ReturnType<typeof searchRows>} rows */
function pipeTable(rows) {
  return element("table", { class: "checklist" }, element("tbody", {}, rows.map((row) => element("tr", {},
    element("td", {}, element("i", { class: "box" })),
    element("td", { class: "numeric" }, String(row.place)),
    element("td", { class: "clipped" }, element("strong", {}, row.title), " ", row.detail),
    element("td", { class: "numeric" }, row.length),
    element("td", { class: "numeric" }, row.chance)))));
}
