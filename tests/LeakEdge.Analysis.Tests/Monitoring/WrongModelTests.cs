using LeakEdge.Events;
using LeakEdge.Monitoring;
using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;
using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation;
using LeakEdge.Simulation.Scenarios;
using static LeakEdge.Analysis.Tests.Monitoring.TestSite;

namespace LeakEdge.Analysis.Tests.Monitoring;

public class WrongModelTests
{
    [Fact]
    public void A_model_that_holds_the_peak_demand_still_gives_a_leaks_true_flow()
    {
        SitePack atPeak = PackBuilder.Build(HillText + "\nDEMAND MULTIPLIER 2.5\n", "peak.inp", Hill.Pack.Sensors);
        HourlyReadings readings = Hill.Readings(new Scenario { Days = 26, Leaks = [Leak("CD", 22, 1.5)] });

        LeakEvent leak = Assert.Single(Replay.Run(new LeakMonitor(atPeak), readings).OfType<LeakEvent>());

        Assert.Equal("CD", leak.Latest.Pipe);
        Assert.Equal(1.5, leak.Latest.FlowLps, 0.12);
    }

    [Fact]
    public void A_main_that_is_shut_beside_a_burst_lowers_the_stated_chance_and_widens_the_search()
    {
        var open = new Scenario { Days = 24, Leaks = [Leak("P064", 22, 8)] };
        Scenario shut = open with { Operations = [new Closure("P059", Day(0), Day(24))] };

        LeakLocation asDrawn = Assert.Single(District.Events(open).OfType<LeakEvent>()).Latest;
        LeakLocation misled = District.Events(shut).OfType<LeakEvent>().First().Latest;

        Assert.InRange(misled.NearbyProbability, 0, asDrawn.NearbyProbability - 0.05);
        Assert.InRange(misled.SearchLengthM, 2 * asDrawn.SearchLengthM, double.MaxValue);
    }

    [Theory]
    [InlineData("P053")]
    [InlineData("P077")]
    public void A_burst_that_few_loggers_fit_badly_is_not_put_down_to_one_of_them(string pipe)
    {
        var site = new TestSite(
            PackBuilder.Build(DistrictText, "model.inp", SpreadLayout.Choose(District.Pack.Network, 5))
        );
        var scenario = new Scenario
        {
            Days = 30,
            Habits = Habits.Working & ~Habits.ShutMains,
            Operations = [new Closure("P059", Day(0), Day(30)), new Closure("P083", Day(0), Day(30))],
            Leaks = [Leak(pipe, 22, 17)],
        };

        IReadOnlyList<MonitorEvent> events = site.Events(scenario);

        Assert.Empty(events.OfType<SensorFaultEvent>());
        Assert.NotEqual(LeakStatus.Dismissed, events.OfType<LeakEvent>().First().Status);
    }

    [Fact]
    public void A_gross_error_moves_its_share_of_the_chance_to_the_pipes_around_and_loses_none()
    {
        SitePack pack = District.Pack;
        double[] logPriors = [.. pack.Plan.Groups.Select(group => Math.Log(group.Sum(pack.Pipes.Prior)))];
        int sure = pack.Pipes.GroupOf("P150");
        double[] logOdds = [.. logPriors.Select((logPrior, group) => logPrior + (group == sure ? 0 : -400))];
        var errors = new ModelErrors(Friction: 0, ElsewhereShare: 0.1, NeighbourShare: 0.2);

        double[] chances = new GrossErrors(pack, logPriors, power: 0.25).AllowFor(
            Outflow.Of(logOdds, new double[logOdds.Length]),
            errors
        );

        IEnumerable<int> near = pack
            .Pipes.Nearby(pack.Network.FindLink("P150"))
            .Select(one => pack.Pipes.GroupOf(one.Link));
        Assert.Equal(1, chances.Sum(), 1e-12);
        Assert.InRange(chances[sure], 0.8, 0.87);
        Assert.InRange(near.Distinct().Sum(group => chances[group]), 0.99, 1);
    }

    [Fact]
    public void A_calibrated_model_is_trusted_more()
    {
        SitePack calibrated = PackBuilder.Build(
            DistrictText + SitePack.CalibratedComment,
            "model.inp",
            DistrictSensors
        );
        HourlyReadings readings = District.Readings(new Scenario { Days = 25, Leaks = [Leak("P030", 22, 1)] });

        LeakLocation trusted = Assert.Single(new TestSite(calibrated).Events(readings).OfType<LeakEvent>()).Latest;
        LeakLocation doubted = Assert.Single(District.Events(readings).OfType<LeakEvent>()).Latest;

        Assert.True(trusted.NearbyProbability > doubted.NearbyProbability);
        Assert.True(trusted.SearchLengthM < doubted.SearchLengthM);
    }
}
