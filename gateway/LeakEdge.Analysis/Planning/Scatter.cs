// What hides a leak: the covariance of the gauges' means over H hours, less their baselines. A logger's fixed offset is
// in the baseline too, and does not count. Each row is one gauge in one typical state, which takes the share w of the
// time:
//
//     C = S·Sᵀ + (F·Fᵀ within one state) / w + the instruments' own errors
//
// S holds what wanders over days, and so is the same in every state: all demand, and each source's head. F holds what
// is over in hours: each customer, each region, a valve's hunting, and what the slow things do within one day.
//
// Something that wanders with time constant τ keeps the share 2τ / (H + 2τ) of its variance in a mean over H hours.
// Within a day, three bands of hours differ from their common mean as if by a fast part with the share 64 h² / (τ·H).

using System.Numerics.Tensors;
using LeakEdge.Analysis.Gauges;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;

namespace LeakEdge.Analysis.Planning;

/// <summary>One gauge in one typical state.</summary>
/// <param name="Share">Of the time.</param>
/// <param name="Slow">Its row of S.</param>
/// <param name="Fast">Its row of F.</param>
internal sealed record ScatterRow(Gauge Gauge, int State, double Share, double Reading, double[] Slow, float[] Fast)
{
    /// <summary>Through the water alone, without the instruments' errors.</summary>
    public double HydraulicCovariance(ScatterRow other) =>
        Dense.Dot(Slow, other.Slow)
        + (State == other.State ? TensorPrimitives.Dot<float>(Fast, other.Fast) / Share : 0);
}

internal sealed class Scatter(Network network, Conditions conditions)
{
    private readonly Regions _regions = new(network);
    private readonly int[] _reservoirs = network.NodesWhere(node => node.Kind == NodeKind.Reservoir);
    private readonly int[] _valves = network.LinksWhere(link => link.Kind == LinkKind.PressureReducingValve);

    /// <param name="solver">Solved in the state.</param>
    public ScatterRow RowOf(Gauge gauge, int state, double share, HydraulicSolver solver, Sensitivities sensitivities)
    {
        double[] byValve = new double[_valves.Length];
        double[] byReservoir = new double[_reservoirs.Length];
        double[] byDemand = gauge.ByDemand(solver, sensitivities, weight =>
        {
            Dense.AddScaled(byValve, weight, Array.ConvertAll(_valves, sensitivities.ToSetting));
            Dense.AddScaled(byReservoir, weight, Array.ConvertAll(_reservoirs, sensitivities.ToFixedHead));
        });
        double[] byRegion = new double[Regions.Count];
        _regions.Gather(byDemand, 1, byRegion);
        double[] byTotal = [byDemand.Sum()];

        (double[] Responses, GaussMarkovNoise Noise)[] slow =
        [
            (byTotal, Conditions.TotalDemand),
            (byValve, conditions.ValveWander),
            (byReservoir, conditions.ReservoirWander),
        ];
        (double[] Responses, GaussMarkovNoise Noise)[] fast =
        [
            (byDemand, Conditions.CustomerDemand),
            (byRegion, Conditions.RegionDemand),
            (byValve, conditions.ValveHunting),
        ];
        double hours = conditions.Hours;
        double[] slowRow = [.. slow.SelectMany(cause => Scaled(cause.Responses, cause.Noise.OverHours(hours)))];
        double[] fastRow =
        [
            .. fast.SelectMany(cause => Scaled(cause.Responses, cause.Noise.OverHours(hours))),
            .. slow.SelectMany(cause => Scaled(cause.Responses, cause.Noise.WithinDays(hours))),
        ];
        return new ScatterRow(
            gauge,
            state,
            share,
            gauge.Read(solver),
            slowRow,
            Array.ConvertAll(fastRow, value => (float)value)
        );
    }

    private static double[] Scaled(double[] values, double factor) => Array.ConvertAll(values, value => factor * value);
}
