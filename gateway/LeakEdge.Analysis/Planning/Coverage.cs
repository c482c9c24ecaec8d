// What a site's sensors can see. With s a leak's signature from the pack in each typical state, and C the scatter of
// the readings in all those states together,
//
//     G_ij = s_iᵀ C⁻¹ s_j        smallest leak = z* / √G_ii
//
// The signature depends on the leak's size, so the smallest leak is found twice.

using System.Numerics.Tensors;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Analysis.Planning;

/// <param name="SmallestLeakM3s">
/// What the monitor reports about half the time. Infinite if no leak up to the site's whole demand would show.
/// </param>
/// <param name="SearchLengthM">
/// The main, this pipe included, that a leak of <see cref="Coverage.LeakM3s"/> here cannot be told from.
/// </param>
internal sealed record PipeCoverage(
    int Link,
    string Pipe,
    double LengthM,
    double SmallestLeakM3s,
    double SearchLengthM
);

/// <param name="Pipes">Every pipe with water in it, in the model's order.</param>
internal sealed record Coverage(double LeakM3s, IReadOnlyList<PipeCoverage> Pipes)
{
    public double LengthM => Pipes.Sum(pipe => pipe.LengthM);

    /// <summary>For a leak that is as likely in one metre as in the next.</summary>
    public double MeanSearchLengthM => Pipes.Sum(pipe => pipe.LengthM * pipe.SearchLengthM) / LengthM;

    public static Coverage Of(SitePack pack, Conditions? conditions = null)
    {
        conditions ??= new Conditions();
        conditions.Check();
        var day = TypicalDay.Of(pack);
        int[] points = [.. day.States.Select(state => NearestPoint(pack.Plan, state))];
        double[] factor = CholeskyOfScatter(day, conditions);

        float[] Whitened(int group, double flowM3s)
        {
            double[] signature = new double[pack.Signatures.ChannelCount];
            List<double> effects = [];
            foreach (int point in points)
            {
                pack.Signatures.Read(point, group, flowM3s, signature);
                effects.AddRange(day.Gauges.Select(gauge => flowM3s * signature[gauge.Channel]));
            }

            double[] values = [.. effects];
            Dense.SolveLower(factor, values);
            return Array.ConvertAll(values, value => (float)value);
        }

        double leakM3s = conditions.LeakM3s ?? pack.UsualLeakM3s;
        IReadOnlyList<int[]> groups = pack.Plan.Groups;
        float[][] signatures = [.. groups.Select((_, group) => Whitened(group, leakM3s))];
        float[] inverseOwns = new float[Confusion.Padded(groups.Count)];
        float[] lengthsM = new float[inverseOwns.Length];
        float[] overlaps = new float[inverseOwns.Length];
        for (int group = 0; group < groups.Count; group++)
        {
            inverseOwns[group] = Confusion.Inverse(TensorPrimitives.SumOfSquares<float>(signatures[group]));
            lengthsM[group] = (float)groups[group].Sum(pack.Pipes.LengthM);
        }

        var pipes = new List<PipeCoverage>();
        for (int group = 0; group < groups.Count; group++)
        {
            for (int other = 0; other < groups.Count; other++)
            {
                overlaps[other] = TensorPrimitives.Dot<float>(signatures[group], signatures[other]);
            }

            double confusedM = Confusion.LengthM(overlaps[group], overlaps, inverseOwns, lengthsM, day.Gauges.Length);
            double searchM = Math.Max(lengthsM[group], confusedM);
            double guess = Math.Min(day.MeanDemandM3s, leakM3s * Conditions.SureSigmas / Math.Sqrt(overlaps[group]));
            double smallest = guess * Conditions.SureSigmas / TensorPrimitives.Norm<float>(Whitened(group, guess));
            smallest = Math.Max(smallest, Conditions.LeastLeakShare * day.MeanDemandM3s);
            smallest = smallest <= day.MeanDemandM3s ? smallest : double.PositiveInfinity;
            foreach (int link in groups[group])
            {
                pipes.Add(new PipeCoverage(link, pack.Pipes.Id(link), pack.Pipes.LengthM(link), smallest, searchM));
            }
        }

        return new Coverage(leakM3s, [.. pipes.OrderBy(pipe => pipe.Link)]);
    }

    /// <summary>The value that this share of the mains, by length, stays within.</summary>
    public double Quantile(Func<PipeCoverage, double> valueOf, double share)
    {
        double leftM = share * LengthM;
        foreach (PipeCoverage pipe in Pipes.OrderBy(valueOf))
        {
            leftM -= pipe.LengthM;
            if (leftM <= 0)
            {
                return valueOf(pipe);
            }
        }

        return Pipes.Max(valueOf);
    }

    private static int NearestPoint(SitePlan plan, TypicalState state) =>
        Enumerable
            .Range(0, plan.Points.Count)
            .Where(point => plan.Points[point].PumpState == state.PumpState)
            .MinBy(point => Math.Abs(plan.Points[point].DemandFactor - state.DemandFactor));

    private static double[] CholeskyOfScatter(TypicalDay day, Conditions conditions)
    {
        var scatter = new Scatter(day.Network, conditions);
        var noise = new InstrumentNoise(conditions, day.MeanDemandM3s);
        List<ScatterRow> rows = [];
        foreach ((int index, TypicalState state) in day.States.Index())
        {
            var solver = new HydraulicSolver(day.Network);
            solver.Restore(state.Point);
            var sensitivities = new Sensitivities(solver);
            rows.AddRange(day.Gauges.Select(gauge => scatter.RowOf(gauge, index, state.Share, solver, sensitivities)));
        }

        double Covariance(ScatterRow one, ScatterRow other) =>
            one.HydraulicCovariance(other) + noise.Covariance(one, other);
        double[] covariance = [.. rows.SelectMany(_ => rows, Covariance)];
        Dense.Cholesky(covariance, rows.Count);
        return covariance;
    }
}
