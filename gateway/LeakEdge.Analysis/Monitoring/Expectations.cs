using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Analysis.Monitoring;

/// <summary>Expected values for charts and for the loggers. Nothing here feeds back into detection.</summary>
internal sealed class Expectations(SitePack pack, Residuals residuals, LocalClock clock)
{
    private const double BandSigmas = 3;
    private const int LeastProfileDays = 5;

    private readonly double[] _channels = new double[pack.Plan.ChannelCount()];
    private readonly Expectation[] _lastHour = new Expectation[pack.Sensors.Count];
    private int _hour = int.MinValue;

    public static double MeteredInflow(SitePack pack, History history, MonitorState state)
    {
        double[] channels = new double[pack.Plan.ChannelCount()];
        new ChannelReader(pack, history, state).Read(history.End - 1, channels);
        return pack.Plan.InflowWeights.AsSpan().ContainsAnyExcept(0)
            ? Channels.WeightedSum(pack.Plan.InflowWeights, channels)
            : double.NaN;
    }

    /// <summary>From the last two weeks. The band spans what was seen, so that a pump that runs on some days raises no alarm.</summary>
    public static Expectation[]? DailyProfile(SitePack pack, History history, MonitorState state, int sensor)
    {
        var reader = new ChannelReader(pack, history, state);
        double[] channels = new double[pack.Plan.ChannelCount()];
        List<double>[] byHour = [.. Enumerable.Range(0, Hours.Day).Select(_ => new List<double>())];
        for (int hour = Math.Max(history.First, history.End - (2 * Hours.Week)); hour < history.End; hour++)
        {
            reader.Read(hour, channels);
            if (!double.IsNaN(channels[sensor]))
            {
                byHour[Hours.TimeOf(hour).Hour].Add(channels[sensor]);
            }
        }

        double least = pack.Sensors[sensor].Kind == SensorKind.Flow ? 1e-4 : 0.05;
        return byHour.Any(values => values.Count < LeastProfileDays)
            ? null
            :
            [
                .. byHour.Select(values => new Expectation(
                    values.Mean(),
                    Math.Max(least, BandSigmas * values.StandardDeviation())
                )),
            ];
    }

    public Expectation OfLastHour(int sensor)
    {
        if (_hour != residuals.History.End - 1)
        {
            Evaluate(_hour = residuals.History.End - 1);
        }

        return _lastHour[sensor];
    }

    private void Evaluate(int hour)
    {
        Array.Fill(_lastHour, Expectation.None);
        if (residuals.Evaluate(hour, _channels, out _) == 0)
        {
            return;
        }

        var evaluated = new HourResidual(residuals.Patterns, residuals.Learned.Baseline, clock);
        evaluated.Evaluate(
            hour,
            _channels,
            residuals.Causes.FindAll(cause => cause.Kind is not (CauseKind.Leak or CauseKind.SensorOffset))
        );
        int[] responses = residuals.Patterns.Layout.Responses;
        for (int response = 0; response < responses.Length && responses[response] < _lastHour.Length; response++)
        {
            _lastHour[responses[response]] = new Expectation(
                _channels[responses[response]] - evaluated.Residual[response],
                BandSigmas * residuals.Learned.Noise.Sigmas[response]
            );
        }
    }
}
