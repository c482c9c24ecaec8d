using LeakEdge.Analysis.Tests.Monitoring;
using LeakEdge.Packs;
using LeakEdge.Packs.Building;

namespace LeakEdge.Analysis.Tests.Pack;

public class ModelSignatureTests
{
    private static readonly SitePack Hill = TestSite.Hill.Pack;

    private static readonly string TimedHill = TestSite.HillText.Replace(
        "[CONTROLS]",
        "[CONTROLS]\nLINK DE CLOSED AT CLOCKTIME 11 PM\nLINK DE OPEN AT CLOCKTIME 5 AM"
    );

    [Fact]
    public void A_boundary_that_shuts_at_night_has_signatures_by_the_hour_which_survive_the_file()
    {
        SitePack pack = PackFile.FromBytes(
            PackFile.ToBytes(PackBuilder.Build(TimedHill, "hill.inp", Hill.Sensors)),
            "timed.pack"
        );
        (int group, int beyond) = (pack.Pipes.GroupOf("CD"), pack.IndexOfSensor("F"));
        double ShareBeyond(int hour)
        {
            double[] signature = new double[pack.Plan.ChannelCount()];
            pack.TimedSignatures!.Read(hour, group, pack.UsualLeakM3s, signature);
            return signature[beyond] / signature[pack.IndexOfSensor("D")];
        }

        // With the ring cut, F shares only the trunk main with a leak in CD.
        Assert.InRange(ShareBeyond(2), 0, 0.15);
        Assert.InRange(ShareBeyond(12), 0.2, 1);
        Assert.Null(Hill.TimedSignatures);
    }

    [Fact]
    public void In_a_model_with_no_pattern_an_hours_point_is_moved_by_the_inflows_difference()
    {
        SitePack pack = PackBuilder.Build(
            System.Text.RegularExpressions.Regex.Replace(TimedHill, @"(?m)^1 0\.3 .*$", "1 1"),
            "hill.inp",
            Hill.Sensors
        );
        double[] inflows = [.. pack.AllPoints.Select(point => point.DemandFactor)];
        double[] weights = new double[inflows.Length];

        new PointMixture(pack.Plan, inflows).Mix(0.9, [pack.AllPoints[0].PumpState], 3, weights);

        Assert.Equal(1, weights[pack.Plan.Points.Count + 3], 1e-12);
        Assert.Equal(1, weights.Sum(), 1e-12);
        Assert.Equal(0.9, weights.Zip(inflows, (weight, inflow) => weight * inflow).Sum(), 1e-12);
    }

    [Fact]
    public void A_bursts_signature_is_the_full_models_where_the_packs_is_far_out()
    {
        double passedM3s = 2 * Hill.UsualLeakM3s * Math.Pow(1.5, 5);
        int point = Enumerable
            .Range(0, Hill.Plan.DemandLevelCount)
            .Single(level => Hill.AllPoints[level].DemandFactor == 1);
        (int link, int logger) = (Hill.Network.FindLink("CD"), Hill.IndexOfSensor("D"));
        double[] small = new double[Hill.Plan.ChannelCount()];
        Hill.Signatures.Read(point, Hill.Pipes.GroupOf(link), Hill.Plan.LeakSizesM3s[0], small);
        double flowM3s = passedM3s / InflowShare(small);
        var points = new SolvedPoints(Hill);
        double dry = points.Restore(point)[logger];
        points.Solver.ExtraOutflows[Hill.Network.FindNode("D")] = passedM3s;
        points.Solver.Solve();
        double expected = (points.Sensors.Read(points.Solver, logger) - dry) / flowM3s;
        double[] stored = new double[Hill.Plan.ChannelCount()];
        Hill.Signatures.Read(point, Hill.Pipes.GroupOf(link), flowM3s, stored);

        double[] solved = new SolvedLeaks(Hill, new SolvedPoints(Hill))
            .AtEnds(link, flowM3s, new VisitedPoints(point, [point]))
            .To;

        Assert.Equal(1, solved[(point * stored.Length) + logger] / expected, 1e-3);
        Assert.InRange(stored[logger] / expected, 0, 0.8);
    }

    [Fact]
    public void A_solved_leak_at_a_site_below_its_models_demand_passes_what_the_pack_says_there()
    {
        int count = Hill.AllPoints.Count;
        double[] occupancy = new double[count * count];
        occupancy[count + 1] = 1;
        VisitedPoints visited = VisitedPoints.Of(Hill, occupancy);
        (int link, int channels) = (Hill.Network.FindLink("CD"), Hill.Plan.ChannelCount());
        double[] stored = new double[channels];
        Hill.Signatures.Read(1, Hill.Pipes.GroupOf(link), Hill.UsualLeakM3s, stored);

        double[] solved = new SolvedLeaks(Hill, new SolvedPoints(Hill)).AtEnds(link, 0.008, visited).To;

        Assert.Equal(1, visited.Usual);
        Assert.InRange(InflowShare(stored), 1.01, 1.6);
        Assert.Equal(InflowShare(stored), InflowShare(solved[channels..(2 * channels)]), 1e-3);
    }

    [Fact]
    public void The_frictions_draws_have_the_variance_that_finite_differences_give()
    {
        int point = Hill.Plan.DemandLevelCount / 2;
        int logger = Hill.IndexOfSensor("D");
        var points = new SolvedPoints(Hill);
        double Signature(int link, double factor) =>
            (Pressure(link, factor, Hill.UsualLeakM3s) - Pressure(link, factor, 0)) / Hill.UsualLeakM3s;
        double Pressure(int link, double factor, double flowM3s)
        {
            points.Restore(point);
            points.Solver.SetResistanceFactor(link, factor);
            points.Solver.ExtraOutflows[Hill.Network.FindNode("D")] = flowM3s;
            points.Solver.Solve();
            return points.Sensors.Read(points.Solver, logger);
        }

        IEnumerable<int> pipes = Hill.Plan.Groups.SelectMany(group => group);
        double expected = Math.Sqrt(
            pipes.Sum(link => Math.Pow((Signature(link, 1.05) - Signature(link, 1 / 1.05)) / (2 * Math.Log(1.05)), 2))
        );

        double[][] draws = new FrictionErrors(Hill, new SolvedPoints(Hill)).Of(
            Hill.Network.FindLink("CD"),
            Hill.UsualLeakM3s
        );

        // Two dozen draws give a standard deviation to about 15%.
        Assert.InRange(
            Math.Sqrt(draws.Sum(draw => Math.Pow(draw[(point * Hill.Plan.ChannelCount()) + logger], 2))) / expected,
            0.7,
            1.3
        );
    }

    private static double InflowShare(double[] signature) =>
        signature.Zip(Hill.Plan.InflowWeights, (one, weight) => one * weight).Sum();
}
