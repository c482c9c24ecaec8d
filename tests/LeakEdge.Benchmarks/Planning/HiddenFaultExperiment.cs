using LeakEdge.Analysis.Calibration;
using LeakEdge.Analysis.Calibration.Inputs;
using LeakEdge.Events;
using LeakEdge.Hydraulics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation;
using LeakEdge.Simulation.Scenarios;
using NodaTime;

namespace LeakEdge.Benchmarks.Planning;

internal sealed class HiddenFaultExperiment : IBenchmark
{
    private const int QuietDays = 28;

    public string Name => "calibration";

    public string Usage =>
        "[FOLDER] [networks=10] [leaks=10]: calibrates on 28 days with hidden faults, counts right and false findings, and locates later leaks with both packs";

    public void Run(string[] arguments)
    {
        var site = TestSite.From(arguments);
        SitePack pack = site.Pack(site.Sensors);
        int networks = (int)TestSite.Number(arguments, "networks", 10),
            leaks = (int)TestSite.Number(arguments, "leaks", 10);
        Sensor[] loggers = [.. site.Sensors.Where(sensor => sensor.Kind == SensorKind.Pressure)];
        string[] loops = ClosablePipes(site.Network);
        var random = new Random(1);
        (string Name, Func<Scenario, Scenario> Hide)[] cases =
        [
            ("no fault", scenario => scenario),
            ("no fault, errors doubled", scenario => scenario with { Variation = new()
                    {
                        Roughness = 0.34,
                        Diameter = 0.06,
                        Demand = 0.4,
                    } }),
            ("an elevation 2 to 5 m out", scenario =>
                scenario with
                {
                    WrongElevations = new Dictionary<string, double>
                    {
                        [loggers[random.Next(loggers.Length)].Id] =
                            (2 + (3 * random.NextDouble())) * ((2 * random.Next(2)) - 1),
                    },
                }
            ),
            ("a pipe shut", scenario =>
                scenario with
                {
                    Operations = [new Closure(loops[random.Next(loops.Length)], scenario.Start, scenario.End)],
                }
            ),
        ];
        foreach ((int index, (string name, Func<Scenario, Scenario> hide)) in cases.Index())
        {
            (int named, int near, int wrong, int kept, double before, double after) = (0, 0, 0, 0, 0, 0);
            var answers = new List<(bool IsCalibrated, SimulatedLeak Leak, LeakLocation Location)>();
            for (int network = 1; network <= networks; network++)
            {
                // An offset does not move a leak, so that case has none.
                Scenario scenario = hide(
                    site.LeakSeries(
                        new Scenario { Seed = (1000 * index) + network },
                        QuietDays,
                        index == 2 ? 0 : leaks,
                        2
                    )
                );
                HourlyReadings readings = new Simulator(site.Network, site.Sensors, scenario).RunHourly();
                CalibrationResult result = Calibrator.Run(
                    pack,
                    readings.Between(null, scenario.Start.AddDays(QuietDays)),
                    DateTimeZone.Utc
                );
                string? shut = scenario.Operations.OfType<Closure>().FirstOrDefault()?.Link;
                foreach (Finding finding in result.Findings)
                {
                    bool isShut = finding.Kind == FindingKind.Shut && shut is not null;
                    _ =
                        (finding.Kind == FindingKind.Elevation && scenario.WrongElevations.ContainsKey(finding.Element))
                        || (isShut && finding.Alternatives.Append(finding.Element).Contains(shut))
                            ? named++
                        : isShut && pack.Pipes.AreNear(finding.Element, shut!) ? near++
                        : wrong++;
                }

                (kept, before, after) = (
                    kept + (result.Misfit.IsBetter ? 1 : 0),
                    before + result.Misfit.Overall(true).Before,
                    after + result.Misfit.Overall(true).After
                );
                SitePack better =
                    result.Misfit.IsBetter && scenario.Leaks.Count > 0
                        ? site.Pack(site.Sensors, result.ModelText)
                        : pack;
                answers.AddRange(
                    scenario.Leaks.SelectMany(leak =>
                        new[]
                        {
                            (false, leak, TestSite.Locate(pack, readings, scenario, leak, 48)),
                            (true, leak, TestSite.Locate(better, readings, scenario, leak, 48)),
                        }
                    )
                );
            }

            Console.WriteLine(
                $"{name}, {networks} networks: named {named}, within 300 m {near}, false {wrong}; kept {kept}; mean misfit {before / networks:0.000} -> {after / networks:0.000} m"
            );
            foreach (var side in answers.GroupBy(answer => answer.IsCalibrated))
            {
                TestSite.Report(
                    side.Key ? "calibrated" : "as drawn",
                    side.Select(answer => (pack, answer.Leak, answer.Location))
                );
            }
        }
    }

    /// <summary>Pipes that carry at least 2% of the demand, and whose closing leaves everyone with water.</summary>
    private static string[] ClosablePipes(Network network)
    {
        var solver = new HydraulicSolver(network);
        var usual = UsualOperation.Of(network);
        usual.Solve(solver, [], 0, 1);
        OperatingPoint open = solver.Capture();
        int[] customers =
        [
            .. Enumerable
                .Range(0, network.Nodes.Length)
                .Where(node => network.Nodes[node].IsJunction && solver.Pressure(node) > 10),
        ];
        return
        [
            .. network
                .Links.Index()
                .Where(link =>
                    link.Item.IsPipe
                    && !link.Item.HasCheckValve
                    && Math.Abs(open.Flows[link.Index]) > 0.02 * usual.MeanDemandM3s
                )
                .Where(link =>
                {
                    solver.Restore(open);
                    solver.SetStatus(link.Index, LinkStatus.Closed);
                    return solver.TrySolve()
                        && customers.All(node => !solver.IsCutOff(node) && solver.Pressure(node) > 8);
                })
                .Select(link => link.Item.Id),
        ];
    }
}
