using LeakEdge.Analysis.Calibration;
using LeakEdge.Analysis.Calibration.Averaging;
using LeakEdge.Analysis.Calibration.Inference;
using LeakEdge.Analysis.Calibration.Inputs;
using LeakEdge.Analysis.Calibration.Modelling;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation;
using LeakEdge.Simulation.Scenarios;
using NodaTime;
using static LeakEdge.Analysis.Tests.Planning.PlanningSites;

namespace LeakEdge.Analysis.Tests.Calibration;

public class CalibratorTests
{
    private static readonly Scenario Usual = new() { Days = 12, Step = TimeSpan.FromMinutes(30) };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Scattered_errors_are_corrected_and_nothing_is_flagged(int seed)
    {
        CalibrationResult result = Calibrate(
            Usual with
            {
                Seed = seed,
                Variation = new() { Roughness = 0.34, Demand = 0.4 },
            }
        );

        Assert.True(result.Misfit.IsBetter);
        Assert.True(
            result.Misfit.Overall(isPressure: true).After < 0.75 * result.Misfit.Overall(isPressure: true).Before
        );
        Assert.Empty(result.Findings);
    }

    [Fact]
    public void A_model_that_is_right_is_left_alone()
    {
        CalibrationResult result = Calibrate(
            Usual with
            {
                Variation = new()
                {
                    Roughness = 0,
                    Diameter = 0,
                    Demand = 0,
                },
            }
        );

        Assert.False(result.Misfit.IsBetter);
        Assert.Equal(District.ModelText, result.ModelText);
        Assert.Empty(result.Findings);
    }

    [Fact]
    public void A_rough_branch_and_the_level_of_demand_are_recovered()
    {
        SitePack pack = ForkWith("J", "A4", "B4");
        var model = pack.Network;
        Network ground = model.With(
            model.Nodes.Select(node =>
                node with
                {
                    Demands = [.. node.Demands.Select(demand => demand with { BaseFlow = 2 * demand.BaseFlow })],
                }
            ),
            model.Links.Select(link => link.Id[0] == 'a' ? link with { Roughness = 90 } : link)
        );
        HourlyReadings readings = new Simulator(
            ground,
            pack.Sensors,
            Usual with
            {
                Variation = new()
                {
                    Roughness = 0,
                    Diameter = 0,
                    Demand = 0,
                },
            }
        ).RunHourly();

        CalibrationResult result = Calibrator.Run(pack, readings, DateTimeZone.Utc);

        var corrected = ModelFile.Parse(result.ModelText, "corrected.inp");
        double Roughness(string pipe) => corrected.Links[corrected.FindLink(pipe)].Roughness;
        double inflow = Enumerable.Range(0, readings.HourCount).Average(hour => readings[hour][0]);
        Assert.True(PackBuilder.Build(result.ModelText, "corrected.inp", pack.Sensors).IsCalibrated);
        Assert.InRange(Roughness("a1"), 80, 105);
        Assert.InRange(Roughness("b1"), 110, 130);
        Assert.Equal(inflow, corrected.Nodes.Sum(node => node.BaseDemand), 0.01 * inflow);
    }

    [Fact]
    public void A_logger_that_sits_three_metres_high_is_named()
    {
        Finding finding = Assert.Single(
            Calibrate(Usual with { WrongElevations = new Dictionary<string, double> { ["L04"] = 3 } }).Findings
        );

        Assert.Equal((FindingKind.Elevation, "L04", false), (finding.Kind, finding.Element, finding.IsInModel));
        Assert.InRange(finding.Amount!.Value, -3.6, -2.4);
    }

    [Fact]
    public void A_shut_pipe_is_named_and_shut_in_the_model()
    {
        CalibrationResult result = Calibrate(
            Usual with
            {
                Operations = [new Closure(LoopPipe, Usual.Start, Usual.End)],
            }
        );

        Finding finding = Assert.Single(result.Findings);
        var corrected = ModelFile.Parse(result.ModelText, "corrected.inp");
        Assert.Equal(FindingKind.Shut, finding.Kind);
        Assert.Contains(LoopPipe, finding.Alternatives.Append(finding.Element));
        Assert.Equal(LinkStatus.Closed, corrected.Links[corrected.FindLink(finding.Element)].InitialStatus);
    }

    [Fact]
    public void A_pipe_that_only_the_model_has_shut_is_named()
    {
        SitePack pack = PackBuilder.Build(
            District.ModelText.Replace("[END]", $"[STATUS]\n{LoopPipe} Closed\n[END]"),
            "model.inp",
            District.Sensors
        );

        Finding finding = Assert.Single(Calibrator.Run(pack, Simulate(Usual), DateTimeZone.Utc).Findings);

        Assert.Equal((FindingKind.Open, LoopPipe, true), (finding.Kind, finding.Element, finding.IsInModel));
    }

    [Fact]
    public void A_changed_valve_setting_is_not_blamed_on_every_logger()
    {
        Finding finding = Assert.Single(
            Calibrate(Usual with { Operations = [new ValveChange("PRV", Usual.Start, Usual.End, 4)] }).Findings
        );

        Assert.Equal((FindingKind.Head, "PRV"), (finding.Kind, finding.Element));
        Assert.Equal(4, finding.Amount!.Value, 0.4);
    }

    [Fact]
    public void A_stuck_logger_a_dead_one_and_flushing_do_no_harm()
    {
        HourlyReadings readings = Simulate(
            Usual with
            {
                Operations = [new Flushing("J100", Usual.Start.AddHours(35), Usual.Start.AddHours(36), 0.008)],
            }
        );
        for (int hour = 0; hour < readings.HourCount; hour++)
        {
            (readings[hour][3], readings[hour][5]) = (41.5, double.NaN);
        }

        CalibrationResult result = Calibrator.Run(District, readings, DateTimeZone.Utc);

        Assert.Equal([(FindingKind.Stuck, "L03")], result.Findings.Select(finding => (finding.Kind, finding.Element)));
        Assert.True(result.Misfit.IsBetter);
        Assert.Equal(8, result.Misfit.Sensors.Count);
    }

    [Fact]
    public void Too_little_to_go_on_is_refused()
    {
        string Refusal(SitePack pack, HourlyReadings readings) =>
            Assert.Throws<InputException>(() => Calibrator.Run(pack, readings, DateTimeZone.Utc)).Message;
        SitePack unmetered = PackBuilder.Build(Fork, "fork.inp", [Logger("A4")]),
            meterAlone = ForkWith();

        Assert.Contains("only 48 hours", Refusal(District, Simulate(Usual with { Days = 2 })));
        Assert.Contains(
            "do not enclose",
            Refusal(unmetered, new Simulator(unmetered.Network, unmetered.Sensors, Usual).RunHourly())
        );
        Assert.Contains(
            "nothing to fit",
            Refusal(meterAlone, new Simulator(meterAlone.Network, meterAlone.Sensors, Usual).RunHourly())
        );
    }

    [Fact]
    public void The_adjoint_slopes_match_finite_differences_at_a_fixed_inflow()
    {
        var model = new MeteredModel(District.Plan, District.Network);
        List<SteadyHour[]> groups = SteadyHours.Group(
            SteadyHours.Find(District.Plan, Simulate(Usual with { Days = 2 }), DateTimeZone.Utc),
            3,
            6
        );
        List<MeanState> states = MeanState.Of(model, groups, [.. model.Gauges.Select(_ => true)]);
        var random = new Random(1);
        Correction none = Correction.None(model.Errors),
            moved = none with { Parts = Array.ConvertAll(none.Parts, _ => 0.1 * (random.NextDouble() - 0.3)) };

        // y = t − f(ξ) + J·ξ stays the same to first order only if J is f's slope.
        (Linearisation here, Linearisation there) = (
            Linearisation.Take(model, states, [], none)!,
            Linearisation.Take(model, states, [], moved)!
        );

        double[] Slopes(int row) => here.PartsFor([.. here.Data.Select((_, other) => other == row ? 1.0 : 0)]);
        double[] changes = [.. here.Data.Select((_, row) => Numerics.Dense.Dot(Slopes(row), moved.Parts))];
        Assert.True(changes.Max(Math.Abs) > 0.01);
        Assert.All(here.Data.Zip(there.Data), pair =>
            Assert.Equal(pair.First, pair.Second, 0.03 * changes.Max(Math.Abs))
        );
    }

    /// <summary>The busiest pipe whose closing leaves everyone with pressure.</summary>
    private static string LoopPipe => field ??= FindLoopPipe();

    private static string FindLoopPipe()
    {
        var solver = new HydraulicSolver(District.Network);
        UsualOperation.Of(District.Network).Solve(solver, [], 0, 1.8);
        OperatingPoint open = solver.Capture();
        return District
            .Network.Links.Index()
            .Where(link => link.Item.IsPipe)
            .OrderByDescending(link => Math.Abs(open.Flows[link.Index]))
            .First(link =>
            {
                solver.Restore(open);
                solver.SetStatus(link.Index, LinkStatus.Closed);
                return solver.TrySolve()
                    && District
                        .Network.Nodes.Index()
                        .All(node =>
                            !node.Item.IsJunction || (!solver.IsCutOff(node.Index) && solver.Pressure(node.Index) > 10)
                        );
            })
            .Item.Id;
    }

    private static HourlyReadings Simulate(Scenario scenario) =>
        new Simulator(District.Network, District.Sensors, scenario).RunHourly();

    private static CalibrationResult Calibrate(Scenario scenario) =>
        Calibrator.Run(District, Simulate(scenario), DateTimeZone.Utc);
}
