// A loud cause is never taken off exactly. What is left of it stands out from the noise where it begins, grows or
// ends, and for a burst all along. So a change at such a time must also stand out from that:
//
//     z² > threshold + Σ share·z²_known

using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Detection;

internal sealed class MisfitAllowance(Residuals residuals, MonitorTuning tuning)
{
    /// <summary>Around a step, and longer than any that the scanner's windows could be off by.</summary>
    private const int EdgeHours = 8;

    /// <summary>What is left over is seldom much like one sensor's offset or one valve's change.</summary>
    private const double LeastLikeness = 0.15;

    /// <summary>A slower growth is followed closely enough by its reviews.</summary>
    private const int LongestQuickRiseHours = Hours.Week;

    /// <summary>A burst may be what another leaves over only if that is this many times as large.</summary>
    private const double LargerBurstFactor = 1.5;

    /// <summary>What is added to the threshold of a change.</summary>
    /// <param name="subject">The cause that the change is, if it is known already. Only earlier causes count against it.</param>
    public double ZSquared(Rise change, Diagnosis diagnosis, Cause? subject)
    {
        Explanation best = diagnosis.Best;
        if (best.IsEnd)
        {
            return 0;
        }

        double sum = 0;
        foreach (Cause cause in residuals.Findings.Causes)
        {
            bool isEarlier = subject is null || cause.Id < subject.Id;
            if (isEarlier && cause.Exclusion == Exclusion.None && CanLeave(cause, best))
            {
                double likeness = Dense.Square(
                    residuals.EffectOf(cause.Origin).Likeness(residuals.EffectOf(best.Origin))
                );
                double whileRunning = diagnosis.IsMeteredBurst ? 0 : ShareWhileRunning(cause, change, likeness);
                sum += cause.ZSquared * Math.Max(ShareAtEdges(cause, change, best, likeness), whileRunning);
            }
        }

        return sum;
    }

    /// <param name="likeness">The squared cosine between the two effects.</param>
    private double ShareAtEdges(Cause cause, Rise change, Explanation best, double likeness)
    {
        int lastEdge = Math.Min(cause.Rise.Peak, cause.Start + LongestQuickRiseHours);
        bool isAtStart = Overlaps(change, cause.Start, lastEdge);
        bool isAtEnd = cause.End is int end && Overlaps(change, end, end);
        double resemblance = best.Origin.IsOutflow ? 1 : Math.Max(LeastLikeness, likeness);
        return isAtStart || isAtEnd ? tuning.EdgeMisfitShare * resemblance : 0;
    }

    private double ShareWhileRunning(Cause cause, Rise change, double likeness)
    {
        if (cause.Kind == CauseKind.Leak && cause.AmountAt(change.Start) > residuals.LeastBurstM3s)
        {
            return tuning.BurstMisfitShare;
        }

        bool isYoung = !cause.IsSettled && change.Start - cause.Start < tuning.LeakSettlingHours;
        return isYoung && cause.IsActiveAt(change.Start) ? likeness * tuning.LikenessMisfitShare : 0;
    }

    /// <summary>A sensor's offset is taken off exactly. And no misfit is as large as a burst, unless it is a larger burst's.</summary>
    private bool CanLeave(Cause cause, Explanation best)
    {
        bool isBurst = best.Origin.IsOutflow && best.Amount > residuals.LeastBurstM3s;
        bool isLarger = cause.Origin.IsOutflow && Math.Abs(cause.Rise.Amount) > LargerBurstFactor * best.Amount;
        bool isOtherSensor = cause.Kind == CauseKind.SensorOffset && cause.Origin.Element != best.Origin.Element;
        return (!isBurst || isLarger) && !isOtherSensor;
    }

    private static bool Overlaps(Rise change, int from, int to) =>
        change.Peak - change.Start < LongestQuickRiseHours
        && change.Start <= to + EdgeHours
        && change.Peak >= from - EdgeHours;
}
