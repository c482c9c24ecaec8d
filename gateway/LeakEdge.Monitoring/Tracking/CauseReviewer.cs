using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Tracking;

/// <summary>Puts one cause back into the readings, asks afresh when it began and what it is, and enters the answer.</summary>
internal sealed class CauseReviewer(
    SiteContext site,
    CauseLedger ledger,
    Residuals residuals,
    CauseClassifier classifier
)
{
    private MonitorTuning Tuning => site.Tuning;

    private int Now => site.History.End - 1;

    private int FirstPossibleStart => site.History.First + Scanner.LeastHoursBefore;

    /// <summary>Null if the cause is gone, has passed, or was the end of another.</summary>
    public CauseReview? Review(Cause cause)
    {
        if (!HasPast(cause) && !cause.IsGrowing)
        {
            ledger.Put(cause with { IsSettled = true });
            return null;
        }

        // When it began. Its later growths and declines stay taken off, and it is judged up to there.
        int earliest = Math.Max(FirstPossibleStart, cause.Start - Math.Max(Hours.Day, Now - cause.Start));
        Runs runs = residuals.Without([cause], Math.Min(earliest, cause.Start));
        var timeline = new CauseTimeline(runs, residuals.EffectOf(cause.Origin), Tuning);
        bool isUnexplained = cause.Kind == CauseKind.Unexplained;
        Rise rise = isUnexplained ? cause.Rise with { Amount = 1 } : timeline.Refine(cause.Rise, earliest);
        if (!HasLaterChanges(cause) && (TryEndAsPassing(cause, rise, timeline, earliest) || TryMerge(cause, rise)))
        {
            return null;
        }

        // Whether it is still there.
        int start = Math.Max(rise.Start, runs.FirstHour);
        double[] course = CauseTimeline.Course(rise, runs);
        double flowM3s = SignatureFlowM3s(cause, runs, start, course);
        Diagnosis diagnosis = classifier.Classify(Evidence.Of(runs, start, course), rise, cause, flowM3s);
        if (HasPast(cause) && diagnosis.Salience < LeastSalience(cause, rise, diagnosis))
        {
            ledger.Remove(other => other.Id == cause.Id, "later readings were as usual");
            return null;
        }

        // What it is.
        Explanation chosen = Choose(cause, diagnosis, rise);
        if (chosen.IsEnd && IsSureEnd(chosen, diagnosis, rise))
        {
            EndParent(cause, chosen.KnownId!.Value, rise);
            return null;
        }

        bool mayBeTold = chosen is { KnownId: null, Origin.Kind: CauseKind.Leak or CauseKind.SensorOffset };
        Steadiness? steadiness = mayBeTold ? timeline.Steadiness(start, course) : null;
        return Enter(cause, rise, chosen, diagnosis, steadiness);
    }

    private static bool IsSameExplanation(Cause cause, Explanation explanation)
    {
        if (cause.ParentId is not null)
        {
            return explanation.KnownId == cause.ParentId;
        }

        CauseKind kind = cause.Kind == CauseKind.Customer ? CauseKind.Leak : cause.Kind;
        return explanation.KnownId is null
            && explanation.Origin.Kind == kind
            && explanation.Origin.Element == cause.Origin.Element;
    }

    /// <summary>The leak size at which the signatures are taken.</summary>
    private static double SignatureFlowM3s(Cause cause, Runs runs, int start, double[] course)
    {
        double flowM3s = cause.Origin.IsOutflow
            ? Math.Abs(cause.Origin.SignatureFlowM3s)
            : Math.Max(0, runs.FitInflow(start, course).Amount);
        return cause.ParentId is null ? flowM3s : Math.Min(flowM3s, Math.Abs(cause.Rise.Amount));
    }

    /// <summary>Whether the history still holds the days before it, against which it is judged.</summary>
    private bool HasPast(Cause cause) => cause.Start >= FirstPossibleStart;

    private bool HasLaterChanges(Cause cause) => ledger.Causes.Any(other => other.ParentId == cause.Id);

    private bool TryEndAsPassing(Cause cause, Rise rise, CauseTimeline timeline, int earliest)
    {
        bool isYoung = Now - rise.Start < Tuning.LongestPassingHours * 5 / 4;
        if (isYoung && timeline.FindPassed(rise, earliest, Math.Sign(cause.Rise.Amount)) is HourRange hours)
        {
            EndAsPassing(cause, hours);
            return true;
        }

        return false;
    }

    /// <summary>Gives a cause up as part of a leak, whose effect is then learned from the readings.</summary>
    private bool TryMerge(Cause cause, Rise rise)
    {
        if (LeakThatBeganWith(cause, rise) is not { } leak)
        {
            return false;
        }

        ledger.Put(leak with { FitsBadly = true });
        ledger.Remove(other => other.Id == cause.Id, "it was part of another leak");
        return true;
    }

    private double LeastSalience(Cause cause, Rise rise, Diagnosis diagnosis)
    {
        int knownHours = Now - cause.NoticedHour;
        double misfit = knownHours == 0 ? new MisfitAllowance(residuals, Tuning).ZSquared(rise, diagnosis, cause) : 0;
        return misfit + (knownHours >= Tuning.EstablishedHours ? Tuning.LeastOldZSquared : Tuning.LeastZSquared);
    }

    private CauseReview Enter(Cause cause, Rise rise, Explanation chosen, Diagnosis diagnosis, Steadiness? steadiness)
    {
        bool isCustomer = chosen.IsNewLeak && KeepsHours(cause, rise, steadiness);
        Origin origin = isCustomer ? chosen.Origin with { Kind = CauseKind.Customer } : chosen.Origin;
        int settlingHours =
            origin.IsOutflow && chosen.KnownId is null ? Tuning.LeakSettlingHours : Tuning.SettlingHours;
        Dictionary<string, double>? places = null;
        if (chosen.IsNewLeak)
        {
            (diagnosis, places) = PlaceAverage.Update(site, cause, diagnosis);
        }

        Cause reviewed = cause with
        {
            Places = places,
            Origin = HasPast(cause) || cause.ParentId is not null ? origin : cause.Origin,
            Rise = rise with { Amount = chosen.Amount == 0 ? cause.Rise.Amount : chosen.Amount },
            ParentId = chosen.KnownId,
            ReviewedHour = Now,
            ZSquared = Math.Max(cause.ZSquared, diagnosis.ZSquared),
            Salience = Math.Max(cause.Salience, diagnosis.Salience),
            IsSettled = !rise.KeepsGrowing && Now - Math.Max(cause.NoticedHour, rise.Peak) >= settlingHours,
        };
        ledger.Put(reviewed);
        DropFirstGuesses(reviewed);
        return new CauseReview(reviewed, diagnosis, steadiness);
    }

    /// <summary>Whether water leaves at some hours only, as a customer's does.</summary>
    private bool KeepsHours(Cause cause, Rise rise, Steadiness? steadiness) =>
        steadiness?.LeastShare < Tuning.CustomerShare
        && Now - rise.Start >= Tuning.LongestPassingHours
        && !HasLaterChanges(cause)
        && !residuals.IsUnmeteredBurst(cause);

    /// <summary>Two leaks seldom open together. Far more often the second is what the first one's signature leaves over.</summary>
    private Cause? LeakThatBeganWith(Cause cause, Rise rise)
    {
        if (cause.ParentId is not null || !cause.Origin.IsOutflow)
        {
            return null;
        }

        IEnumerable<Cause> leaks = ledger.Causes.Where(other =>
            other is { Kind: CauseKind.Leak, ParentId: null, End: null, Exclusion: Exclusion.None, FitsBadly: false }
        );
        return leaks.FirstOrDefault(leak =>
            leak.Id < cause.Id && leak.ZSquared >= Tuning.SureZSquared && leak.Rise.BeginsWith(rise)
        );
    }

    /// <summary>A loud leak's first hour may have been taken for a sensor's jump. If that was real, it is soon noticed again.</summary>
    private void DropFirstGuesses(Cause leak)
    {
        bool isNewStep =
            leak is { Kind: CauseKind.Leak, ParentId: null, Rise.IsStep: true } && Now - leak.Start < Hours.Day / 2;
        if (isNewStep && leak.ZSquared >= Tuning.UnexplainedZSquared)
        {
            ledger.Remove(IsFirstGuess, "it was the first hour of a leak");
        }

        bool IsFirstGuess(Cause other) =>
            other is { Kind: CauseKind.SensorOffset or CauseKind.HeadChange, Exclusion: Exclusion.None, ParentId: null }
            && other.Id < leak.Id
            && other.Rise.BeginsWith(leak.Rise);
    }

    /// <summary>An explanation that has stood for a day gives way only to a much better one, and one that others rest on to none.</summary>
    private Explanation Choose(Cause cause, Diagnosis diagnosis, Rise rise)
    {
        bool isClear =
            diagnosis.ZSquared >= Tuning.UnexplainedZSquared && Now - rise.Start >= Tuning.LongestPassingHours;
        bool mayGiveUp = isClear && !diagnosis.IsMeteredBurst && !residuals.IsUnmeteredBurst(cause);
        Explanation best = diagnosis.Explanations.First(one => mayGiveUp || one.Origin.Kind != CauseKind.Unexplained);
        if (diagnosis.Explanations.FirstOrDefault(one => IsSameExplanation(cause, one)) is not { } same)
        {
            return best;
        }

        bool isLocked = HasLaterChanges(cause) || !HasPast(cause);
        bool stands =
            Now - cause.NoticedHour >= Hours.Day && Tuning.StandingAdvantage * same.Probability >= best.Probability;
        return isLocked || stands ? same : best;
    }

    /// <summary>A head may be back only for the night, so its end always waits for the longer time.</summary>
    private bool IsSureEnd(Explanation end, Diagnosis diagnosis, Rise rise)
    {
        IEnumerable<Explanation> ends = diagnosis.Explanations.Where(other =>
            other.IsEnd && other.KnownId == end.KnownId
        );
        bool isLikely = ends.Sum(other => other.Probability) > Tuning.SureEndProbability;
        bool isClear = isLikely && end.Origin.Kind != CauseKind.HeadChange;
        return Now - rise.Start >= (isClear ? Tuning.LeastEndedHours : Tuning.UnsureEndedHours);
    }

    private void EndParent(Cause end, int parentId, Rise rise)
    {
        Cause parent = ledger.Findings.Find(parentId)!;
        ledger.Remove(cause => cause.Id == end.Id, "it was the end of an earlier change");
        if (rise.Start - parent.Start < Tuning.LongestPassingHours)
        {
            EndAsPassing(parent, new HourRange(parent.Start, rise.Peak));
        }
        else
        {
            ledger.Put(parent with { End = rise.Peak, IsSettled = true });
        }
    }

    /// <summary>Replaces a cause by one whose hours are not searched. The hours on either side are partly in it.</summary>
    private void EndAsPassing(Cause cause, HourRange hours)
    {
        ledger.Remove(other => other.Id == cause.Id, "it passed within a day");
        var rise = new Rise(hours.From - 1, hours.From - 1, cause.Rise.Amount);
        Cause passed = Cause.Noticed(cause.Origin, rise, Now) with { End = hours.To + 1 };
        ledger.Add(passed with { Exclusion = Exclusion.Passing, IsSettled = true });
    }
}
