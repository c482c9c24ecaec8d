using LeakEdge.Events;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;
using LeakEdge.Monitoring.Tracking;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Advice;

/// <summary>Opens the events of sensors that give wrong values.</summary>
internal sealed class FaultReporter(SiteContext site, MonitorState state, EventBook book)
{
    /// <summary>By so many hours an offset and a leak may be dated apart, and yet be one thing.</summary>
    private const int EdgeHours = Hours.Day;

    private MonitorTuning Tuning => site.Tuning;

    private int Now => state.LastHour ?? 0;

    /// <summary>Tells of a sensor that is stuck or erratic.</summary>
    public void ReportLeftOut(Cause fault) =>
        Report(fault, fault.Exclusion == Exclusion.Stuck ? SensorFaultMode.Stuck : SensorFaultMode.Erratic, null);

    /// <summary>Tells of a sensor that has jumped or drifted, once that is sure.</summary>
    public void ReportOffset(CauseReview review, Residuals residuals)
    {
        if (IsFault(review, residuals))
        {
            SensorFaultMode mode = review.Cause.Rise.IsStep ? SensorFaultMode.Jump : SensorFaultMode.Drift;
            Report(review.Cause, mode, review.Diagnosis.Best.LookAlike);
        }
    }

    /// <summary>It is surely this sensor, at all hours, and surely by more than its specification allows.</summary>
    private bool IsFault(CauseReview review, Residuals residuals)
    {
        Explanation best = review.Diagnosis.Best;
        double leastError = Math.Abs(review.Cause.AmountAt(Now)) * (1 - (1 / Math.Sqrt(review.Diagnosis.ZSquared)));
        bool isThisSensor = best.Origin == review.Cause.Origin && best.Probability > Tuning.FaultProbability;
        return isThisSensor
            && !ComesAndGoes(review.Cause)
            && review.Steadiness?.LeastShare > Tuning.FaultSteadyShare
            && leastError >= Tolerance(review.Cause, residuals) + LeaksMisfit(review.Cause, residuals);
    }

    /// <summary>A zero that has jumped stays. What came and went there in the last days is more likely a valve nearby.</summary>
    private bool ComesAndGoes(Cause offset) =>
        state.Findings.Causes.Any(other =>
            other is { Exclusion: Exclusion.Passing, Kind: CauseKind.SensorOffset }
            && other.Origin.Element == offset.Origin.Element
            && offset.Start - other.End < 3 * Hours.Day
            && Math.Abs(other.Rise.Amount) > Math.Abs(offset.Rise.Amount) / 2
        );

    /// <summary>A leak that is placed wrongly may leave at one sensor as much as it does to any, and a burst far more.</summary>
    private double LeaksMisfit(Cause offset, Residuals residuals)
    {
        SensorKind kind = site.Pack.Plan.KindOf(site.Pack.IndexOfSensor(offset.Origin.Element));
        IEnumerable<Cause> leaks = state.Findings.Causes.Where(other =>
            other is { Kind: CauseKind.Leak, Exclusion: Exclusion.None } && MayHaveLeft(other, offset.Rise, residuals)
        );
        return leaks.Any(leak => leak.Rise.Amount > residuals.LeastBurstM3s)
            ? double.PositiveInfinity
            : leaks.Sum(leak => Math.Abs(leak.Rise.Amount) * LargestEffect(leak.Origin, kind));
    }

    /// <summary>A leak's misfit shows where it begins, grows or ends, and a burst's for as long as it is new.</summary>
    private bool MayHaveLeft(Cause leak, Rise offset, Residuals residuals)
    {
        bool isBurst = leak.Rise.Amount > residuals.LeastBurstM3s;
        int newUntil = isBurst ? leak.Start + Tuning.LeakSettlingHours : leak.Rise.Peak;
        int lastHour = Math.Min(newUntil, leak.End ?? int.MaxValue);
        return IsAround(leak.Start, lastHour) || (leak.End is int end && IsAround(end, end));

        bool IsAround(int from, int to) => offset.Peak >= from - EdgeHours && offset.Start <= to + EdgeHours;
    }

    /// <summary>For each m³/s, on any sensor of a kind, at the site's usual demand.</summary>
    private double LargestEffect(Origin leak, SensorKind kind)
    {
        double[] pattern = site.Effects.Of(leak).Pattern;
        int first = site.Effects.Visited.Usual * site.Pack.Plan.ChannelCount();
        var alike = site.Pack.Sensors.Index().Where(sensor => sensor.Item.Kind == kind);
        return pattern.Length == 0 ? 0 : alike.Max(sensor => Math.Abs(pattern[first + sensor.Index]));
    }

    /// <summary>What a healthy sensor may be off by.</summary>
    private double Tolerance(Cause offset, Residuals residuals)
    {
        Sensor sensor = site.Pack.Sensors[site.Pack.IndexOfSensor(offset.Origin.Element)];
        return sensor.Kind == SensorKind.Flow
            ? Tuning.MeterToleranceShare * residuals.Layout.MeanInflowM3s
            : Tuning.TransducerToleranceShare * sensor.FullScaleM;
    }

    private void Report(Cause cause, SensorFaultMode mode, string? lookAlike)
    {
        string sensor = cause.Origin.Element!;
        (string unit, double perSi) = site.Pack.IndexOfSensor(sensor) is >= 0 and int index
            ? site.Pack.Plan.DisplayUnitOf(index)
            : ("m", 1);
        double error = Math.Round(cause.AmountAt(Now) * perSi, 2);
        var fault = new SensorFaultEvent
        {
            Id = book.NewId("fault", Now),
            Summary = EventSummaries.Fault(sensor, mode, error, unit, lookAlike),
            StartedAt = Hours.TimeOf(cause.Start),
            DetectedAt = Hours.TimeOf(Now + 1),
            Sensor = sensor,
            Fault = mode,
            Error = error,
        };
        book.Put(cause, fault, isNews: true);
    }
}
