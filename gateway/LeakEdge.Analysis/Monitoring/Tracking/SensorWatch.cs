using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;

namespace LeakEdge.Analysis.Monitoring.Tracking;

/// <summary>What needs no diagnosis: passing spikes, stuck sensors, and faulty sensors that have come right.</summary>
internal sealed class SensorWatch(SitePack pack, MonitorState state, Watch watch, Reporter reporter)
{
    private const int RecoveryHours = 8;

    /// <summary>A sensor that has kept the same error for so long is taken to have a new zero.</summary>
    private const int NewZeroHours = 4 * Hours.Week;

    private const int LongestStuckRunHours = Hours.Week;

    private readonly double[] _channels = new double[pack.Plan.ChannelCount()];

    private Residuals Residuals => watch.Residuals;

    private History History => Residuals.History;

    private int Now => History.End - 1;

    /// <returns>Whether history was rewritten, so that the baseline must be learned again.</returns>
    public bool Step()
    {
        ExcludeSpike();
        for (int sensor = 0; sensor < pack.Sensors.Count; sensor++)
        {
            if (History.Count > 1 && History[Now][sensor] == History[Now - 1][sensor])
            {
                NoticeIfStuck(sensor);
            }
        }

        bool isRewritten = false;
        for (int index = 0; index < state.Causes.Count; index++)
        {
            if (
                state.Causes[index] is { IsLeftOut: true, End: null } fault
                && pack.IndexOfSensor(fault.Element) is >= 0 and int sensor
            )
            {
                isRewritten |= Follow(fault, sensor);
            }
        }

        return isRewritten;
    }

    /// <summary>One or two odd hours between ordinary ones: a hydrant, a tanker, a glitch.</summary>
    private void ExcludeSpike()
    {
        int row = History.Count - 2,
            modes = Math.Max(1, Residuals.Patterns.ResponseCount);
        if (row < 3 || Surprise(row) < 2 + (30.0 / modes))
        {
            return;
        }

        double ordinary = 1 + (Math.Max(Surprise(row), Surprise(row - 1)) / 12);
        if (Surprise(row + 1) < ordinary && Surprise(row - 2) < ordinary && Residuals.Weights[row + 1] > 0)
        {
            state.Exclusions.Add(new HourRange(Now - (Surprise(row - 1) > ordinary ? 2 : 1), Now));
            Residuals.Recompute(Now - 2);
        }
    }

    private double Surprise(int row) =>
        Residuals.Weights[row] * Residuals.Learned.Noise.Surprise(Residuals.Points[row], Residuals[row]);

    private void NoticeIfStuck(int sensor)
    {
        double value = History[Now][sensor];
        int start = Now;
        while (start > Math.Max(History.First, Now - LongestStuckRunHours) && History[start - 1][sensor] == value)
        {
            start--;
        }

        string id = pack.Sensors[sensor].Id;
        if (
            Now - start < 3
            || state.Causes.Exists(cause => cause is { IsLeftOut: true, End: null } && cause.Element == id)
            || !ShouldHaveMoved(sensor, start)
        )
        {
            return;
        }

        var fault = new Cause
        {
            Kind = CauseKind.SensorOffset,
            Element = id,
            Rises = [new Rise(start, start, 0)],
            NoticedHour = Now,
            IsLeftOut = true,
            IsStuck = true,
            IsSettled = true,
        };
        state.Causes.Add(fault);
        Residuals.Recompute(start);
        foreach (Cause cause in state.Causes.Where(cause => cause.NoticedHour >= start))
        {
            cause.NextReviewHour = Now;
        }

        reporter.Update(fault, Now);
    }

    private bool ShouldHaveMoved(int sensor, int start)
    {
        int response = Array.IndexOf(Residuals.Patterns.Layout.Responses, sensor),
            hours = Now - start + 1;
        if (response < 0)
        {
            // A pump or a full tank may rest for days. A district's inflow does not.
            bool isInlet =
                pack.Sensors[sensor].Kind == SensorKind.Flow
                && Residuals.Patterns.Layout.InflowWeights[sensor] != 0
                && !Array.Exists(Residuals.Patterns.Layout.Pumps, pump => pump.Sensor == sensor);
            return isInlet && hours >= 6 && RepeatShare(sensor, start) < 0.05;
        }

        // The reading is constant, so the residual's range is that of the expected value.
        IEnumerable<double> residuals = Enumerable
            .Range(start - History.First, hours)
            .Where(row => Residuals.Weights[row] > 0.5)
            .Select(row => Residuals[row][response])
            .DefaultIfEmpty();
        double sigmas = (residuals.Max() - residuals.Min()) / Residuals.Learned.Noise.Sigmas[response],
            repeats = RepeatShare(sensor, start);
        return repeats < 0.3 ? sigmas > 8 || hours * Math.Log(repeats) < -25 : sigmas > 12 && hours >= Hours.Day;
    }

    /// <summary>How often this sensor gives the same value twice running when it works.</summary>
    private double RepeatShare(int sensor, int before)
    {
        int first = Math.Max(History.First + 1, before - (2 * Hours.Week));
        return (
                1.0
                + Enumerable
                    .Range(first, Math.Max(0, before - first))
                    .Count(hour => History[hour][sensor] == History[hour - 1][sensor])
            ) / Math.Max(2, before - first + 2);
    }

    private bool Follow(Cause fault, int sensor)
    {
        if (fault.IsStuck)
        {
            if (Math.Abs(History[Now][sensor] - History[Math.Max(History.First, Now - 1)][sensor]) > 0)
            {
                // The hour in which it came free is half wrong, and stays left out.
                End(fault, Now + 1);
            }

            return false;
        }

        if (
            Now % 4 != 0
            || Errors(sensor, Now + 1 - RecoveryHours, RecoveryHours) is not { Length: > RecoveryHours / 2 } errors
        )
        {
            return false;
        }

        double mean = errors.Average();
        fault.LargestError = Math.Abs(mean) > Math.Abs(fault.LargestError) ? mean : fault.LargestError;
        if (
            Math.Abs(mean) < 0.25 * Math.Abs(fault.LargestError)
            && Math.Sqrt(errors.Average(Dense.Square)) < 0.5 * Math.Abs(fault.LargestError)
            && Math.Abs(errors[0]) < 0.5 * Math.Abs(fault.LargestError)
        )
        {
            End(fault, Now + 2 - RecoveryHours);
            return false;
        }

        return Now - fault.NoticedHour >= NewZeroHours && Now % Hours.Day == 0 && AcceptNewZero(fault, sensor);
    }

    private bool AcceptNewZero(Cause fault, int sensor)
    {
        double[] earlier = Errors(sensor, Now - (2 * Hours.Week), Hours.Week),
            later = Errors(sensor, Now - Hours.Week, Hours.Week);
        if (earlier.Length < Hours.Week / 2 || later.Length < Hours.Week / 2)
        {
            return false;
        }

        double offset = later.Average(),
            scatter = Math.Sqrt(earlier.Concat(later).Average(error => Dense.Square(error - offset)));
        if (Math.Abs(earlier.Average() - offset) > 0.03 * Math.Abs(offset) || scatter > 0.5 * Math.Abs(offset))
        {
            return false;
        }

        // Its readings from before the fault are on the old zero, and go.
        for (int hour = History.First; hour < Now - (2 * Hours.Week); hour++)
        {
            History[hour][sensor] = double.NaN;
        }

        End(fault, Now - (2 * Hours.Week));
        return true;
    }

    private void End(Cause fault, int hour)
    {
        fault.End = hour;
        Residuals.Recompute(hour);
        reporter.Close(fault, Now);
    }

    /// <summary>The readings of a sensor that is left out, less what the others imply.</summary>
    private double[] Errors(int sensor, int firstHour, int count) =>
        [
            .. Enumerable
                .Range(firstHour, count)
                .Where(hour => hour >= History.First && Residuals.Evaluate(hour, _channels, out _) > 0)
                .Select(hour => History[hour][sensor] - _channels[sensor])
                .Where(double.IsFinite),
        ];
}
