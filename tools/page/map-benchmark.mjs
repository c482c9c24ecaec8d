// @ts-check
// Times a zoom step of the page's map on a town of 10,000 pipes, against Leaflet's canvas renderer in the same browser.
// Usage: node map-benchmark.mjs PATH_OF_LEAKEDGE [PATH_OF_CHROMIUM]
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const SIDE = 72;
const STEPS = 40;
const [leakedge, executablePath = "/usr/bin/chromium"] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), "leakedge-map-"));

/** @param {number} row @param {number} column */
const place = (row, column) => [60 * column + 40 * Math.sin(row / 3), 60 * row + 40 * Math.sin(column / 4)];
const cells = Array.from({ length: SIDE * SIDE }, (_, index) => [Math.floor(index / SIDE), index % SIDE]);
const pipes = cells.flatMap(([row, column]) => [[row, column, row, column + 1], [row, column, row + 1, column]]).filter((ends) => Math.max(...ends) < SIDE);

function writeReport() {
  writeFileSync(join(folder, "model.inp"), [
    "[RESERVOIRS]", "R 80", "[JUNCTIONS]", ...cells.map(([row, column]) => `J${row}_${column} 0 0.02`),
    "[PIPES]", "FEED R J0_0 60 500 120",
    ...pipes.map(([a, b, c, d], index) => `P${index} J${a}_${b} J${c}_${d} 62 ${(a === c ? a : b) % 8 === 0 ? 250 : 100} 120 ;${a === c ? `Street ${a}` : `Avenue ${b}`}`),
    "[COORDINATES]", "R -60 0", ...cells.map(([row, column]) => `J${row}_${column} ${place(row, column).join(" ")}`), "[OPTIONS]", "UNITS LPS",
  ].join("\n"));
  for (const command of [
    "simulate model.inp --loggers 20 --days 1 --step 60 --exact --leak pipe=P5000,day=0,flow=8 --out day",
    "pack model.inp --sensors day/sensors.csv --out town.pack",
    "locate town.pack day/readings.csv --html report.html",
  ]) {
    execFileSync(resolve(leakedge), command.split(" "), { cwd: folder, stdio: "ignore" });
  }
}

/**
 * The processor time of all the browser's processes for each step, so that painting counts wherever it is done.
 * @param {import("playwright-core").Page} page
 */
async function millisecondsPerStep(page) {
  const session = await browser.newBrowserCDPSession();
  const used = async () => (await session.send("SystemInfo.getProcessInfo")).processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const run = () => page.evaluate(`(async () => {
    for (let step = 0; step < ${STEPS}; step++) {
      zoom(step % 2 === 0 ? -1 : 1);
      await new Promise(requestAnimationFrame);
    }
  })()`);
  await run();
  const before = await used();
  await run();
  return (1000 * ((await used()) - before)) / STEPS;
}

const browser = await chromium.launch({ executablePath });
try {
  writeReport();
  const page = await browser.newPage({ viewport: { width: 1360, height: 860 } });
  await page.goto(pathToFileURL(join(folder, "report.html")).href);
  await page.getByRole("button", { name: "Show the whole network" }).click();
  const box = await page.locator(".map-frame").boundingBox();
  await page.evaluate(`{ globalThis.zoom = (direction) => document.querySelector(".map-frame canvas").dispatchEvent(
    new WheelEvent("wheel", { deltaY: -24 * direction, clientX: 880, clientY: 460, cancelable: true })); }`);
  const ours = await millisecondsPerStep(page);
  await page.close();

  const peer = await browser.newPage({ viewport: { width: 1360, height: 860 } });
  const leaflet = createRequire(import.meta.url).resolve("leaflet");
  await peer.setContent(`<div id="map" style="width: ${box?.width}px; height: ${box?.height}px"></div>`);
  await peer.addStyleTag({ path: join(leaflet, "../leaflet.css") });
  await peer.addScriptTag({ path: leaflet });
  await peer.evaluate(`{
    const map = L.map("map", { crs: L.CRS.Simple, preferCanvas: true, minZoom: -10, zoomSnap: 0, zoomAnimation: false });
    const lines = ${JSON.stringify(pipes.map(([a, b, c, d]) => [place(a, b), place(c, d)]))};
    map.fitBounds(lines.flat(), { padding: [56, 56] });
    lines.forEach((line) => L.polyline(line, { weight: 1 }).addTo(map));
    globalThis.zoom = (direction) => map.setZoom(map.getZoom() + 0.1 * direction);
  }`);
  const theirs = await millisecondsPerStep(peer);
  console.log(`${pipes.length} pipes, all in view: ${ours.toFixed(1)} ms a step, Leaflet ${theirs.toFixed(1)} ms, ratio ${(ours / theirs).toFixed(2)}`);
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
