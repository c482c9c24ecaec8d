// What each response is regressed on. With z the inflow over its mean, less 1, u a pump's duty and l a tank's level:
//
//     1, z, z², (z − k)₊² at three knots       a quadratic spline: head loss, and valves that are modulated by flow
//     u, u·z, u·z², u², (u − 0.85)₊            each pump: its own curve in z, and the drift of its running flow
//     u_i·u_j                                  pumps that run together
//     l                                        each tank
//     24 hours of the day, 24 of the weekend   timed valves and boundaries, and customers with hours of their own
//     those 48 again                           from each change of routine on

using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Baseline;

internal sealed class Features(ChannelLayout layout)
{
    private const int PolynomialCount = 3;
    private const int PerPump = 5;
    private const int ClockCount = 2 * Hours.Day;

    /// <summary>The inflow's usual standard deviation, as a share of its mean, which makes z about 1.</summary>
    private const double InflowSpread = 0.35;

    /// <summary>Above this duty a pump ran all hour, and what varies is its running flow.</summary>
    private const double FullDuty = 0.85;

    /// <summary>The duty of a pump whose meter is silent.</summary>
    private const double UnknownDuty = 0.5;

    // These priors, in hours of data, only keep the normal matrix from being singular.
    private const double ConstantRidgeHours = 1e-9;
    private const double PolynomialRidgeHours = 1e-4;
    private const double PumpAndTankRidgeHours = 1e-3;

    /// <summary>How many of the features follow from the hydraulics: all but the time of day.</summary>
    public int HydraulicCount { get; } =
        PolynomialCount
        + layout.KnotsM3s.Length
        + (PerPump * layout.Pumps.Length)
        + (layout.Pumps.Length * (layout.Pumps.Length - 1) / 2)
        + layout.Levels.Length;

    public int Count => HydraulicCount + (ClockCount * (1 + layout.RoutineStarts.Length));

    /// <summary>The pump's flow over its running flow: in an hour when it starts or stops, the share that it ran.</summary>
    public double PumpDuty(int pump, ReadOnlySpan<double> channels) =>
        layout.Pumps[pump].Sensor < 0
            ? UnknownDuty
            : channels[layout.Pumps[pump].Sensor] / layout.Pumps[pump].RunningFlowM3s;

    public double Standardised(double inflowM3s) => ((inflowM3s / layout.MeanInflowM3s) - 1) / InflowSpread;

    public void Evaluate(CorrectedHour hour, Span<double> features)
    {
        EvaluateHydraulic(hour.Channels, hour.InflowM3s, features);
        for (int routine = 0; routine <= layout.RoutineStarts.Length; routine++)
        {
            if (routine == 0 || hour.Hour >= layout.RoutineStarts[routine - 1])
            {
                int feature = HydraulicCount + (routine * ClockCount) + (hour.HourOfWeek % Hours.Day);
                features[feature] = 1;
                features[feature + Hours.Day] = hour.HourOfWeek >= Hours.Saturday ? 1 : 0;
            }
        }
    }

    /// <summary>Leaves the time of day out.</summary>
    public void EvaluateHydraulic(ReadOnlySpan<double> channels, double inflowM3s, Span<double> features)
    {
        double inflow = Standardised(inflowM3s);
        features[0] = 1;
        features[1] = inflow;
        features[2] = inflow * inflow;
        int next = PolynomialCount;
        foreach (double knot in layout.KnotsM3s)
        {
            features[next++] = Dense.Square(Math.Max(0, inflow - Standardised(knot)));
        }

        for (int pump = 0; pump < layout.Pumps.Length; pump++)
        {
            double duty = PumpDuty(pump, channels);
            features[next++] = duty;
            features[next++] = duty * inflow;
            features[next++] = duty * inflow * inflow;
            features[next++] = duty * duty;
            features[next++] = Math.Max(0, duty - FullDuty);
            for (int other = 0; other < pump; other++)
            {
                features[next++] = duty * PumpDuty(other, channels);
            }
        }

        foreach (int level in layout.Levels)
        {
            features[next++] = (channels[level] - layout.Typical[level]) / layout.Spread[level];
        }

        features[next..].Clear();
    }

    /// <summary>The prior's weight against a coefficient, in hours of data.</summary>
    public double RidgeHours(int feature, MonitorTuning tuning) =>
        feature switch
        {
            0 => ConstantRidgeHours,
            < PolynomialCount => PolynomialRidgeHours,
            _ when feature < PolynomialCount + layout.KnotsM3s.Length => tuning.SplineRidgeHours,
            _ when feature < HydraulicCount => PumpAndTankRidgeHours,
            _ when feature < HydraulicCount + Hours.Day => tuning.TimeOfDayRidgeHours,
            _ when feature < HydraulicCount + ClockCount => tuning.WeekendRidgeHours,
            _ => tuning.RoutineRidgeHours,
        };
}
