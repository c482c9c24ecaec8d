using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring.Tracking;

/// <summary>
/// Keeps the list of known causes true to the readings. Each hour it looks again at the causes that are due, then
/// searches what they leave unexplained for a new step or ramp.
/// </summary>
internal sealed class Tracker(SitePack pack, MonitorState state, Watch watch, Learner learner, Reporter reporter)
{
    /// <summary>Beyond this many running causes, the model no longer describes the district and no more are taken on.</summary>
    public const int MostRunningCauses = 48;

    private const int MostRises = 24;
    private const int EndIsOpenHours = 2 * Hours.Day;
    private const int PassingHours = 4;

    /// <summary>A sudden fall by this share of a cause is its end: its size was never known much better.</summary>
    private const double EndingShare = 0.7;

    /// <summary>A cause this young is too poorly known for what it leaves over to be a second one.</summary>
    private const int FreshHours = 12;

    /// <summary>After a change that must be learned from scratch, only its undoing is looked for, for so long.</summary>
    private const int SettlingHours = 2 * Hours.Day;

    private static readonly double NoticeLogOdds = Tuning.Get("notice", 8);
    private static readonly double KeepLogOdds = Tuning.Get("keep", 3);

    private static readonly (int AgeHours, int EveryHours, bool IsRamp)[] Looks =
    [
        (3, 1, false), (6, 2, false), (12, 3, false), (24, 6, false), (48, 8, false), (96, 12, false), (192, 24, false), (384, 24, false),
        (48, 6, true), (96, 12, true), (192, 24, true), (384, 24, true), (768, 24, true), (1300, 48, true),
    ];

    private Residuals Residuals => watch.Residuals;

    private int Now => Residuals.History.End - 1;

    public void Step()
    {
        Cause[] due = [.. state.Causes.Where(cause => !cause.IsLeftOut && Now >= cause.NextReviewHour)];
        Array.ForEach(due, Review);
        bool isSettling = state.Causes.Exists(cause => cause.Kind is CauseKind.Unexplained or CauseKind.HeadChange && cause.IsActiveAt(Now) && Now - cause.Start < SettlingHours);
        bool isRefitted = Now % (isSettling ? 3 : Hours.Day) == 0;
        if (isRefitted)
        {
            Refit();
        }

        state.RecentNotices.RemoveAll(hour => hour <= Now - Hours.Week);
        reporter.SetUnsteady(state.RecentNotices.Count, Now);
        bool isResting = state.RecentNotices.Count >= Reporter.UnsteadyNoticesAWeek && Now - state.RecentNotices[^1] < Hours.Day;
        if (isResting || Search(everything: false) is null)
        {
            return;
        }

        // What stands out may be no more than a known cause that is out of date.
        Cause[] stale = [.. state.Causes.Except(due).Where(cause => !cause.IsLeftOut && cause.NextReviewHour != int.MaxValue)];
        Array.ForEach(stale, Review);
        if (stale.Length > 0 || !isRefitted)
        {
            Refit();
        }

        if (Search(everything: true) is not { } shape)
        {
            return;
        }

        watch.Contrast.Measure(shape);
        Diagnosis diagnosis = watch.Diagnostician.Diagnose(watch.Contrast, !shape.KeepsGrowing, null, null);
        if ((diagnosis.Best.IsEnd || !(isSettling || state.Causes.Exists(cause => cause is { End: null, IsLeftOut: false } && Now - cause.Start < FreshHours))))
        {
            Adopt(shape, diagnosis);
        }
    }

    private void Refit()
    {
        learner.Refit();
        Residuals.Recompute(Residuals.History.First);
    }

    private Rise? Search(bool everything)
    {
        (Rise? Shape, double LogOdds) best = (null, NoticeLogOdds);
        foreach ((int age, int every, bool isRamp) in Looks)
        {
            int start = Now + 1 - age;
            if ((!everything && Now % every != 0) || start - Residuals.History.First < Math.Max(4 * Hours.Day, age / 2))
            {
                continue;
            }

            var shape = new Rise(start, isRamp ? Now : start, 1, isRamp);
            watch.Contrast.Measure(shape);
            if (watch.Diagnostician.StandsOut(watch.Contrast) && watch.Diagnostician.LogOdds(watch.Contrast, !isRamp) is double logOdds && logOdds > best.LogOdds)
            {
                best = (shape, logOdds);
                if (!everything)
                {
                    break;
                }
            }
        }

        return best.Shape;
    }

    private void Adopt(Rise shape, Diagnosis diagnosis)
    {
        bool isOverrun = state.Causes.Count(cause => cause.End is null) >= MostRunningCauses;
        if (isOverrun && !diagnosis.Best.IsEnd)
        {
            return;
        }

        // The looks are coarse in time. Find the true shape first, and only then decide what it is.
        var cause = new Cause { Kind = CauseKind.Leak, Rises = [shape], NoticedHour = Now };
        Become(cause, diagnosis.Explanations.First(explanation => explanation.Known is null && explanation.Kind != CauseKind.Unexplained), diagnosis);
        Trace(cause, "notice", diagnosis);
        state.RecentNotices.Add(Now);
        state.Causes.Add(cause);
        Examine(cause);
    }

    private void Review(Cause cause)
    {
        if (!state.Causes.Contains(cause))
        {
            return;
        }

        if (cause.End is int end)
        {
            ReviewEnd(cause, end);
            return;
        }

        cause.IsSettled |= !Learner.HasReference(cause, Residuals.History);
        if (cause.Rises.Count > 1 || cause.IsSettled)
        {
            ReviewLastRise(cause);
        }

        if (cause.End is not null || !state.Causes.Contains(cause))
        {
            return;
        }

        if (cause.IsGrowing && cause.Rises.Count > 1)
        {
            watch.Edit(cause, () => cause.StopGrowingIfLevel(Now));
        }

        if (cause.IsSettled)
        {
            cause.NextReviewHour = cause.IsGrowing || Now - cause.RevisedHour < Hours.Week ? NextReview(cause) : int.MaxValue;
            reporter.Update(cause, Now);
        }
        else
        {
            Residuals.PutBack(cause);
            Examine(cause);
        }
    }

    /// <summary>Asks afresh when, what and where a cause is. It comes put back in the residuals, and leaves taken off or dropped.</summary>
    private void Examine(Cause cause)
    {
        Rise before = cause.Rises[0];
        if (cause.Rises.Count == 1 && cause.Pattern is not null)
        {
            cause.Rises[0] = watch.TimeCourse.FindRise(cause, cause.Rises[0], isOnset: true).Rise;
            if (Now - cause.NoticedHour < FreshHours && !reporter.HasAdvised(cause) && watch.TimeCourse.FindPulse(cause.Rises[0], PassingHours) is { } pulse)
            {
                SetAside(cause, pulse);
                return;
            }

            if (cause.NoticedHour == Now && state.Causes.Exists(other => other != cause && other.End is null && Math.Abs(other.Start - cause.Start) <= 2))
            {
                // Two causes with one onset cannot be told apart: this is what the first leaves over.
                Drop(cause, "it was part of something already known");
                return;
            }
        }

        double amount = cause.AmountAt(Now);
        Rise first = cause.Rises[0];
        if (Tuning.Trace && cause.Kind == CauseKind.Leak && cause.Rises.Count == 1 && Now - cause.Start >= 23 && Now - cause.NoticedHour >= 12 && Tuning.Done.Add(cause))
        {
            Tuning.Grid(set =>
            {
                watch.Contrast.Measure(cause.Start, first.ShareAt, cause);
                var d = watch.Diagnostician.Diagnose(watch.Contrast, false, cause, amount);
                var r = pack.Pipes.Spread(d.GroupProbabilities, d.GroupFlowsM3s);
                var l = pack.Pipes.Locate(r);
                Console.Error.WriteLine($"GRID {set} {Hours.TimeOf(cause.Start):s}Z {Hours.TimeOf(Now):s}Z {l.Pipe} {l.NearbyProbability} {string.Join(",", l.SearchArea)} {string.Join(",", r.Take(300).Select(x => $"{pack.Pipes.Id(x.Link)}:{x.Weight:g3}"))}");
            });
        }

        watch.Contrast.Measure(cause.Start, cause.Rises.Count == 1 || amount == 0 ? first.ShareAt : hour => cause.AmountAt(hour) / amount, cause);
        bool isAbrupt = cause.Rises.Count == 1 && first.Peak - first.Start < 4;
        Diagnosis diagnosis = watch.Diagnostician.Diagnose(watch.Contrast, isAbrupt, cause, cause.Kind == CauseKind.Leak ? amount * (cause.IsGrowing ? 0.75 : 1) : null);
        Trace(cause, "exam", diagnosis);
        bool isEstablished = reporter.HasAdvised(cause) && Now - cause.Start > Hours.Week;
        if (isEstablished && (diagnosis.LogOdds < KeepLogOdds || diagnosis.NewLeak.Probability < 0.2 || !StaysNear(cause, diagnosis)))
        {
            // Later changes have blurred it. What was known of it while it stood alone is better.
            cause.IsSettled = true;
            cause.Rises[0] = before;
            Residuals.TakeOff(cause);
            return;
        }

        if (diagnosis.LogOdds < KeepLogOdds)
        {
            Drop(cause, "later readings did not bear it out");
            return;
        }

        // A crew that is on its way is not called back for a slight change of mind.
        double keptAbove = reporter.HasAdvised(cause) ? 0.002 : reporter.HasToldOfLeak(cause) ? 0.05 : 1;
        Explanation chosen = diagnosis.NewLeak.Probability > keptAbove ? diagnosis.NewLeak : diagnosis.Best;
        if (chosen.Known is { } known)
        {
            // In its first hours an end looks like a decline.
            if (chosen.IsEnd || (chosen.Probability > 0.8 && Now - first.Start >= PassingHours))
            {
                Drop(cause, "it was a change in something already known");
                Revise(known, first with { Amount = chosen.Amount }, chosen.IsEnd);
                return;
            }

            chosen = diagnosis.Explanations.First(explanation => explanation.Known is null);
        }

        Become(cause, chosen, diagnosis);
        reporter.Update(cause, diagnosis, watch, Now);
        Residuals.TakeOff(cause);
        if (cause.IsLeftOut)
        {
            Residuals.Recompute(cause.Start);
        }

        bool isDone = cause.Kind != CauseKind.Leak || reporter.HasAdvised(cause) || Now - cause.NoticedHour > 6 * Hours.Week;
        cause.IsSettled = isDone && !cause.IsGrowing && Now - Math.Max(cause.NoticedHour, first.Peak) > Hours.Week;
        cause.NextReviewHour = NextReview(cause);
    }

    private bool StaysNear(Cause cause, Diagnosis diagnosis) =>
        LikelyPipes(diagnosis.GroupProbabilities).Where(pipe => cause.Pipes.Keys.Take(3).Any(known => pack.Pipes.AreNear(known, pipe.Key))).Sum(pipe => pipe.Value) > 0.02;

    private void Become(Cause cause, Explanation explanation, Diagnosis diagnosis)
    {
        (cause.Kind, cause.Element, cause.Correction, cause.SignatureFlowM3s) = (explanation.Kind, explanation.Element, null, explanation.Amount);
        cause.Pipes = explanation.Kind is CauseKind.Leak or CauseKind.Saving ? LikelyPipes(diagnosis.GroupProbabilities) : [];
        double before = cause.Rises.Sum(rise => rise.Amount * rise.ShareAt(Now));
        double amount = cause.Pipes.Count > 0 ? diagnosis.GroupProbabilities.Zip(diagnosis.GroupFlowsM3s, (probability, flow) => probability * flow).Sum() : explanation.Amount;
        for (int index = 0; index < cause.Rises.Count; index++)
        {
            cause.Rises[index] = cause.Rises[index] with { Amount = before == 0 ? amount : cause.Rises[index].Amount * amount / before };
        }

        Residuals.Patterns.Attach(cause);
    }

    /// <summary>One pipe stands for each of the likeliest groups.</summary>
    private Dictionary<string, double> LikelyPipes(double[] groupProbabilities) =>
        groupProbabilities.Select((probability, group) => (probability, group)).OrderByDescending(entry => entry.probability).Take(48)
            .Where((entry, rank) => rank == 0 || entry.probability > 1e-3)
            .ToDictionary(entry => pack.Pipes.Id(pack.Plan.Groups[entry.group][0]), entry => entry.probability);

    private void Revise(Cause known, Rise rise, bool isEnd)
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
                Rise oldest = known.Rises[0], next = known.Rises[1];
                int peak = known.Rises[2].Start;
                known.Rises[0] = new Rise(oldest.Start, Math.Max(oldest.Start, peak), (oldest.Amount * oldest.ShareAt(peak)) + (next.Amount * next.ShareAt(peak)));
                known.Rises.RemoveAt(1);
            }
        });
        known.NextReviewHour = NextReview(known);
    }

    private void ReviewLastRise(Cause cause)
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
                last = new Rise(lately, Now, last.Amount * (last.ShareAt(Now) - last.ShareAt(lately - 1)), KeepsGrowing: true);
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

    private void ReviewEnd(Cause cause, int guess)
    {
        if (cause.End is not null)
        {
            watch.Edit(cause, () => cause.End = null);
        }

        (int end, double logOdds) = watch.TimeCourse.FindEnd(cause, guess);
        if (Tuning.Trace)
        {
            Console.Error.WriteLine($"{Hours.TimeOf(Now):MM-dd HH} end {cause.EventId} {cause.Kind} {Hours.TimeOf(end):MM-dd HH} {logOdds:F1}");
        }

        if (logOdds > 0)
        {
            watch.Edit(cause, () => cause.End = end);
        }

        cause.NextReviewHour = cause.End is null || Now - cause.RevisedHour < EndIsOpenHours ? NextReview(cause) : int.MaxValue;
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
    private void SetAside(Cause cause, HourRange hours)
    {
        Drop(cause, "it lasted only a few hours, as the use of a hydrant does");
        state.RecentNotices.Remove(cause.NoticedHour);
        state.Exclusions.Add(new HourRange(hours.From - 1, Math.Min(Now, hours.To) + 1));
        Residuals.Recompute(hours.From - 1);
    }

    private void Drop(Cause cause, string why)
    {
        state.Causes.Remove(cause);
        reporter.Withdraw(cause, why, Now);
    }

    /// <summary>Often while a cause is young; later once a day, just before the daily refit.</summary>
    private int NextReview(Cause cause)
    {
        int age = Now - Math.Max(cause.NoticedHour, cause.RevisedHour);
        int every = reporter.HasAdvised(cause) ? Math.Max(4, age / 2) : Math.Max(2, age / 8);
        return every < 12 ? Now + every : ((Now / Hours.Day) + 1) * Hours.Day;
    }

    private void Trace(Cause cause, string what, Diagnosis diagnosis)
    {
        if (Tuning.Trace)
        {
            var place = pack.Pipes.Locate(pack.Pipes.Spread(diagnosis.GroupProbabilities, diagnosis.GroupFlowsM3s));
            Console.Error.WriteLine($"{Hours.TimeOf(Now):MM-dd HH} {what} #{Hours.TimeOf(cause.NoticedHour):MMddHH} {string.Join(" ", cause.Rises.Select(r => $"[{Hours.TimeOf(r.Start):MM-dd HH}+{r.Peak - r.Start}{(r.KeepsGrowing ? "^" : "")} {r.Amount * 1000:F2}]"))} odds {diagnosis.LogOdds:F1} ns {diagnosis.NoiseShare:F2} in {watch.Contrast.Inflow.Amount * 1000:F2}/{Math.Sqrt(watch.Contrast.Inflow.ZSquared):F1} {place.Pipe} near {place.NearbyProbability:F2} {place.SearchLengthM:F0}m | {string.Join(", ", diagnosis.Explanations.Take(2).Select(e => $"{e.Kind} {e.Element}{(e.Known is null ? "" : $"#{Hours.TimeOf(e.Known.NoticedHour):MMddHH}")}{(e.IsEnd ? " END" : "")} {e.Probability:F2} {e.Amount * 1000:F2}"))}");
        }
    }
}
