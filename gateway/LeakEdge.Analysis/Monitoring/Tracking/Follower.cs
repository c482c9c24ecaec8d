using LeakEdge.Analysis.Monitoring.Evidence;

namespace LeakEdge.Analysis.Monitoring.Tracking;

/// <summary>Follows a known cause through time: its growth, its decline and its end.</summary>
internal sealed class Follower(MonitorState state, Watch watch, Reporter reporter)
{
    /// <summary>What is over within so many hours was a hydrant or a glitch.</summary>
    public const int PassingHours = 4;

    private const int MostRises = 24;
    private const int EndIsOpenHours = 2 * Hours.Day;

    /// <summary>A sudden fall by this share of a cause is its end: its size was never known much better.</summary>
    private const double EndingShare = 0.7;

    private Residuals Residuals => watch.Residuals;

    private int Now => Residuals.History.End - 1;

    public void Revise(Cause known, Rise rise, bool isEnd)
    {
        known.RevisedHour = Now;
        if (isEnd)
        {
            ReviewEnd(known, rise.Start);
            return;
        }

        watch.Edit(known, () =>
        {
            known.Rises.Insert(rise.Start < known.Start ? 0 : known.Rises.Count, rise);
            if (known.Rises.Count > MostRises)
            {
                Rise oldest = known.Rises[0],
                    next = known.Rises[1];
                int peak = known.Rises[2].Start;
                known.Rises[0] = new Rise(
                    oldest.Start,
                    Math.Max(oldest.Start, peak),
                    (oldest.Amount * oldest.ShareAt(peak)) + (next.Amount * next.ShareAt(peak))
                );
                known.Rises.RemoveAt(1);
            }
        });
        known.NextReviewHour = NextReview(known);
    }

    public void ReviewLastRise(Cause cause)
    {
        Rise last = cause.Rises[^1];
        if (cause.Kind == CauseKind.Unexplained || (cause.Rises.Count == 1 && !last.KeepsGrowing))
        {
            return;
        }

        int lately = Now - (3 * Hours.Week);
        bool isOld = last.Start < lately - (3 * Hours.Week) || cause.Rises.Count == 1;
        if (isOld && (!last.KeepsGrowing || last.Start >= lately))
        {
            return;
        }

        // A long ramp is cut in two, so that its recent part can bend without its beginning in view.
        watch.Edit(cause, () =>
        {
            cause.Rises.RemoveAt(cause.Rises.Count - 1);
            if (isOld)
            {
                cause.Rises.Add(new Rise(last.Start, lately - 1, last.Amount * last.ShareAt(lately - 1)));
                last = new Rise(
                    lately,
                    Now,
                    last.Amount * (last.ShareAt(Now) - last.ShareAt(lately - 1)),
                    KeepsGrowing: true
                );
            }
        });
        (Rise rise, double zSquared) = watch.TimeCourse.FindRise(cause, last, isOnset: false);
        double before = cause.AmountAt(Math.Max(rise.Start, cause.Start));
        if (rise.Peak - rise.Start < Hours.Day && !rise.KeepsGrowing && rise.Amount / before < -EndingShare)
        {
            ReviewEnd(cause, rise.Start);
        }
        else if (zSquared > 4)
        {
            watch.Edit(cause, () => cause.Rises.Add(rise));
        }
    }

    public void ReviewEnd(Cause cause, int guess)
    {
        if (cause.End is not null)
        {
            watch.Edit(cause, () => cause.End = null);
        }

        (int end, double logOdds) = watch.TimeCourse.FindEnd(cause, guess);
        if (logOdds > 0)
        {
            watch.Edit(cause, () => cause.End = end);
        }

        cause.NextReviewHour =
            cause.End is null || Now - cause.RevisedHour < EndIsOpenHours ? NextReview(cause) : int.MaxValue;
        if (cause.End - cause.Start <= PassingHours && !reporter.HasAdvised(cause))
        {
            Residuals.PutBack(cause);
            SetAside(cause, new HourRange(cause.Start, end));
        }
        else if (cause.End is not null && (cause.NextReviewHour == int.MaxValue || (logOdds > 20 && Now - end >= 6)))
        {
            cause.NextReviewHour = int.MaxValue;
            reporter.Close(cause, Now);
        }
    }

    /// <summary>Drops a cause that came and went, and its hours with it.</summary>
    public void SetAside(Cause cause, HourRange hours)
    {
        Drop(cause, "it lasted only a few hours, as the use of a hydrant does");
        state.RecentNotices.Remove(cause.NoticedHour);
        state.Exclusions.Add(new HourRange(hours.From - 1, Math.Min(Now, hours.To) + 1));
        Residuals.Recompute(hours.From - 1);
    }

    public void Drop(Cause cause, string why)
    {
        state.Causes.Remove(cause);
        reporter.Withdraw(cause, why, Now);
    }

    /// <summary>Often while a cause is young; later once a day, just before the daily refit.</summary>
    public int NextReview(Cause cause)
    {
        int age = Now - Math.Max(cause.NoticedHour, cause.RevisedHour);
        int every = reporter.HasAdvised(cause) ? Math.Max(4, age / 2) : Math.Max(2, age / 8);
        return every < 12 ? Now + every : ((Now / Hours.Day) + 1) * Hours.Day;
    }
}
