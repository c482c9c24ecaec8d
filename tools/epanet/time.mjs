// The benchmarks' peer. For each line on standard input it runs the model once, at the model's own accuracy,
// and answers with "<wall ms> <CPU ms> <solves>". Reading the file is not timed.
//
//   node tools/epanet/time.mjs MODEL.inp DURATION_SECONDS
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { StatusReport, TimeParameter } from "epanet-js";
import { run, withModel } from "./epanet.mjs";

const [path, duration] = process.argv.slice(2);
const model = readFileSync(path);
for await (const _ of createInterface({ input: process.stdin })) {
  withModel(model, (project) => {
    project.setTimeParameter(TimeParameter.Duration, Number(duration));
    project.setStatusReport(StatusReport.NoReport);
    let solves = 0;
    const [startWall, startCpu] = [performance.now(), process.cpuUsage()];
    run(project, () => solves++);
    const { user, system } = process.cpuUsage(startCpu);
    console.log(performance.now() - startWall, (user + system) / 1000, solves);
  });
}
