// The pack's peer: leak signatures by brute force. At each of some hours of the day it adds a leak to one junction after
// another, solves from the last solution, and reads the loggers. It prints the milliseconds that this took, without
// reading the file. An ACCURACY of 0 keeps the model's own.
//
//   node tools/epanet/signatures.mjs MODEL.inp ACCURACY HOURS JUNCTIONS LOGGER_NODE...
import { readFileSync } from "node:fs";
import { CountType, InitHydOption, NodeProperty, Option, StatusReport, TimeParameter } from "epanet-js";
import { withModel } from "./epanet.mjs";

const LEAK_SHARE_OF_DEMAND = 0.05;

const [path, accuracy, hours, junctionsTried, ...loggerIds] = process.argv.slice(2);
withModel(readFileSync(path), (project) => {
  const loggers = loggerIds.map((id) => project.getNodeIndex(id));
  const junctions = project.getCount(CountType.NodeCount) - project.getCount(CountType.TankCount);
  const solve = () => {
    project.initH(InitHydOption.NoSave);
    project.runH();
  };
  project.setTimeParameter(TimeParameter.Duration, 0);
  project.setStatusReport(StatusReport.NoReport);
  if (Number(accuracy) > 0) project.setOption(Option.Accuracy, Number(accuracy));
  // Each junction gets one more demand category, with no pattern, to hold its leak.
  for (let junction = 1; junction <= junctions; junction++) project.addDemand(junction, 0, "", "leak");

  const start = performance.now();
  project.openH();
  solve();
  const leak = LEAK_SHARE_OF_DEMAND * project.getNodeValues(NodeProperty.Demand).slice(0, junctions).reduce((sum, demand) => sum + demand);
  const signatures = [];
  for (let hour = 0; hour < Number(hours); hour++) {
    project.setTimeParameter(TimeParameter.PatternStart, hour * 3600);
    for (let tried = 0; tried < Number(junctionsTried); tried++) {
      const junction = 1 + Math.floor((tried * junctions) / Number(junctionsTried));
      const category = project.getNumberOfDemands(junction);
      project.setBaseDemand(junction, category, leak);
      solve();
      signatures[tried] = loggers.map((logger) => project.getNodeValue(logger, NodeProperty.Pressure));
      project.setBaseDemand(junction, category, 0);
    }
  }
  project.closeH();
  if (new Set(signatures.map(String)).size < 2) throw new Error("the leaks moved no logger");
  console.log(performance.now() - start);
});
