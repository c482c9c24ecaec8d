// What hides a leak: the covariance of the gauges' means over H hours, less their baselines. A logger's fixed offset
// is in the baseline too, and does not count. With b a gauge's response to a doubling of each junction's demand,
//
//     C = N·Nᵀ + diag(own variance)        N = [ σ_customer·b,  σ_region·(b summed by region),  σ_total·Σb ]
//
// A demand that wanders with time constant τ keeps the share 2τ / (H + 2τ) of its variance in a mean over H hours.

using LeakEdge.Analysis.Numerics;
using LeakEdge.Hydraulics;

namespace LeakEdge.Analysis.Planning;

internal sealed class Scatter(Network network, Conditions conditions, double meanDemandM3s)
{
    /// <summary>The baseline is itself a mean, of about two weeks.</summary>
    private const double BaselineHours = 336;

    private const double LeastPressureM = 2e-4;
    private const double LeastFlowShare = 2e-4;

    private readonly Regions _regions = new(network);
    private readonly double _customer = Wander(0.2, 0.35, conditions.Hours);
    private readonly double _region = Wander(0.03, 8, conditions.Hours);
    private readonly double _total = Wander(0.04, 72, conditions.Hours);

    /// <summary>A gauge's row of N.</summary>
    /// <param name="byDemand">See <see cref="Gauge.ByDemand"/>.</param>
    public float[] Shared(double[] byDemand)
    {
        double[] byRegion = new double[Regions.Count];
        _regions.Gather(byDemand, _region, byRegion);
        return
        [
            .. Array.ConvertAll(byDemand, value => (float)(_customer * value)),
            .. Array.ConvertAll(byRegion, value => (float)value),
            (float)(_total * byDemand.Sum()),
        ];
    }

    public double OwnVariance(Gauge gauge, double reading)
    {
        double averaged = (1 / conditions.Hours) + (1 / BaselineHours);
        if (gauge.IsPressure)
        {
            return (averaged * (Dense.Square(conditions.NoiseM) + (Dense.Square(conditions.ResolutionM) / 12)))
                + Dense.Square(conditions.DriftM)
                + Dense.Square(LeastPressureM);
        }

        // A level's errors cancel from one hour to the next, but not across the hours spent in other states.
        double level = gauge.TankAreaM2 * conditions.NoiseM / 3600;
        return (averaged * (Dense.Square(conditions.MeterNoise * reading) + (0.25 * Dense.Square(level))))
            + Dense.Square(LeastFlowShare * meanDemandM3s);
    }

    private static double Wander(double share, double timeConstantHours, double hours) =>
        share
        * Math.Sqrt(
            2
                * timeConstantHours
                * ((1 / (hours + (2 * timeConstantHours))) + (1 / (BaselineHours + (2 * timeConstantHours))))
        );
}
