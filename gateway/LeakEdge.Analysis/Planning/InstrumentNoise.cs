using LeakEdge.Analysis.Gauges;
using LeakEdge.Numerics;

namespace LeakEdge.Analysis.Planning;

/// <summary>
/// The instruments' part of the covariance in <see cref="Scatter"/>: white noise, each zero's drift, and the air
/// pressure on sealed transducers.
/// </summary>
internal sealed class InstrumentNoise(Conditions conditions, double meanDemandM3s)
{
    // Nothing is exact, which also keeps the covariance invertible.
    private const double LeastPressureM = 2e-4;
    private const double LeastFlowShare = 2e-4;

    private readonly double _averaged = (1 / conditions.Hours) + (1 / GaussMarkovNoise.BaselineHours);
    private readonly (double Slow, double Fast) _air = Variances(Conditions.AirPressure, conditions.Hours);
    private readonly (double Slow, double Fast) _zero = (
        Dense.Square(conditions.DriftM),
        Dense.Square(conditions.ZeroWander.WithinDays(conditions.Hours))
    );

    public double Covariance(ScatterRow one, ScatterRow other)
    {
        double sameState = one.State == other.State ? 1 / one.Share : 0;
        double covariance = FeelsAir(one.Gauge) && FeelsAir(other.Gauge) ? _air.Slow + (sameState * _air.Fast) : 0;
        if (one.Gauge == other.Gauge)
        {
            covariance += sameState * WhiteVariance(one);
            covariance += one.Gauge.IsPressure ? _zero.Slow + (sameState * _zero.Fast) : 0;
        }

        return covariance;
    }

    private static (double Slow, double Fast) Variances(GaussMarkovNoise wander, double hours) =>
        (Dense.Square(wander.OverHours(hours)), Dense.Square(wander.WithinDays(hours)));

    private bool FeelsAir(Gauge gauge) => gauge.IsPressure && (conditions.AreSealed ?? gauge.FeelsAir);

    private double WhiteVariance(ScatterRow row)
    {
        if (row.Gauge.IsPressure)
        {
            double hourly = Dense.Square(conditions.NoiseM) + (Dense.Square(conditions.ResolutionM) / 12);
            return (_averaged * hourly) + Dense.Square(LeastPressureM);
        }

        // A level's errors cancel from one hour to the next, but not across the hours spent in other states.
        double level = row.Gauge.TankAreaM2 * conditions.NoiseM / 3600;
        double meter = conditions.MeterNoise * row.Reading;
        return (_averaged * (Dense.Square(meter) + (0.25 * Dense.Square(level))))
            + Dense.Square(LeastFlowShare * meanDemandM3s);
    }
}
