// Runs EPANET through epanet-js, with results in metres and litres per second.
import { CountType, FlowUnits, InitHydOption, LinkProperty, NodeProperty, Option, Project, Workspace } from "epanet-js";

const FOOT = 0.3048;
const CUBIC_FOOT = 1000 * FOOT ** 3;
const US_GALLON = 3.785411784;
const DAY = 86400;

const LITRES_PER_SECOND = {
  [FlowUnits.CFS]: CUBIC_FOOT,
  [FlowUnits.GPM]: US_GALLON / 60,
  [FlowUnits.MGD]: (1e6 * US_GALLON) / DAY,
  [FlowUnits.IMGD]: 4546090 / DAY,
  [FlowUnits.AFD]: (43560 * CUBIC_FOOT) / DAY,
  [FlowUnits.LPS]: 1,
  [FlowUnits.LPM]: 1 / 60,
  [FlowUnits.MLD]: 1e6 / DAY,
  [FlowUnits.CMH]: 1000 / 3600,
  [FlowUnits.CMD]: 1000 / DAY,
  [FlowUnits.CMD + 1]: 1000, // CMS, which epanet-js has no name for
};

const workspace = new Workspace();
await workspace.loadModule();
if (workspace.version !== 20305) {
  throw new Error(`EPANET 2.3.5 is needed, but epanet-js holds version ${workspace.version}`);
}

/**
 * Opens a model for the length of one call.
 * @template T
 * @param {Uint8Array | string} model The content of an .inp file.
 * @param {(project: Project) => T} use
 * @returns {T}
 */
export function withModel(model, use) {
  workspace.writeFile("model.inp", model);
  const project = new Project(workspace);
  try {
    project.open("model.inp", "model.rpt", "");
    return use(project);
  } finally {
    project.close();
  }
}

/**
 * Solves each step of the model's duration.
 * @param {Project} project
 * @param {(seconds: number) => void} [solved] Called after each solve.
 */
export function run(project, solved) {
  project.openH();
  project.initH(InitHydOption.NoSave);
  do {
    const seconds = project.runH();
    solved?.(seconds);
  } while (project.nextH() > 0);
  project.closeH();
}

/**
 * Every head and flow at every step, converged tightly.
 * @param {Project} project
 * @returns {{ columns: string[], rows: number[][] }}
 */
export function results(project) {
  project.setOption(Option.Accuracy, 1e-6);
  project.setOption(Option.Trials, 500);
  const ids = (type, idOf) => Array.from({ length: project.getCount(type) }, (_, index) => idOf(index + 1));
  const metres = project.getFlowUnits() < FlowUnits.LPS ? FOOT : 1;
  const litresPerSecond = LITRES_PER_SECOND[project.getFlowUnits()];
  const columns = [
    "time_s",
    ...ids(CountType.NodeCount, (index) => `head ${project.getNodeId(index)}`),
    ...ids(CountType.LinkCount, (index) => `flow ${project.getLinkId(index)}`),
  ];
  const rows = [];
  run(project, (seconds) =>
    rows.push([
      seconds,
      ...project.getNodeValues(NodeProperty.Head).map((head) => head * metres),
      ...project.getLinkValues(LinkProperty.Flow).map((flow) => flow * litresPerSecond),
    ]),
  );
  return { columns, rows };
}
