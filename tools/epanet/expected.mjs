// Writes EPANET's heads (m) and flows (L/s) beside each test network, or with --verify checks that those files are still what EPANET gives.
//
//   npm install --prefix tools/epanet
//   node tools/epanet/expected.mjs [--verify]
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { results, withModel } from "./epanet.mjs";

const folder = new URL("../../tests/LeakEdge.Hydraulics.Tests/Networks/", import.meta.url);
const options = process.argv.slice(2);
if (options.some((option) => option !== "--verify")) {
  console.error("usage: node expected.mjs [--verify]");
  process.exit(2);
}

const models = readdirSync(folder).filter((name) => name.endsWith(".inp"));
const stale = [];
for (const name of models) {
  const { columns, rows } = withModel(readFileSync(new URL(name, folder)), results);
  const text = [columns, ...rows.map((row) => row.map((value) => Number(value.toFixed(4))))].map((row) => `${row.join(",")}\n`).join("");
  const expected = new URL(name.replace(/\.inp$/, ".csv"), folder);
  if (options.length === 0) {
    writeFileSync(expected, text);
  } else if (!existsSync(expected) || readFileSync(expected, "utf8") !== text) {
    stale.push(name);
  }
}

stale.forEach((name) => console.error(`${name}: the expected values are not EPANET's`));
console.log(`${models.length - stale.length} of ${models.length} test networks have EPANET's values`);
process.exitCode = stale.length > 0 || models.length === 0 ? 1 : 0;
