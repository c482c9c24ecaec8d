using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.Detection;
using LeakEdge.Monitoring.State;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Tracking;

/// <summary>Notices new changes, and looks again at known ones until they are settled. Each hour's work is bounded.</summary>
internal sealed class Tracker
{
    /// <summary>The first estimate of a loud change is rough, since the filter took its hours for outliers.</summary>
    private const int FirstReviews = 2;

    /// <summary>A leak is reviewed when the time since it was noticed, over this, has passed since its last review.</summary>
    private const int LeakReviewDivisor = 8;

    /// <summary>The same for other causes, which send no crew.</summary>
    private const int OtherReviewDivisor = 3;

    /// <summary>The same for a cause that may explain what the scan has just found.</summary>
    private const int EarlyReviewDivisor = 48;

    private const int LongestReviewGapHours = 4 * Hours.Day;
    private const int ClockCheckHours = 6;

    /// <summary>A change that takes back more than this share of a cause undoes it.</summary>
    private const double UndoingShare = 0.5;

    private readonly SiteContext _site;
    private readonly CauseLedger _ledger;
    private readonly CauseClassifier _classifier;
    private readonly Scanner _scanner;
    private readonly SensorTracker _sensors;

    /// <param name="spare">An earlier instance that is no longer needed, whose large arrays may be taken over.</param>
    public Tracker(SiteContext site, CauseLedger ledger, Residuals residuals, Tracker? spare = null)
    {
        _site = site;
        _ledger = ledger;
        Residuals = residuals;
        _classifier = new CauseClassifier(site, residuals, spare?._classifier);
        _scanner = new Scanner(site, _classifier, residuals.Layout.MeanInflowM3s, spare?._scanner);
        _sensors = new SensorTracker(site, ledger, new SensorChecks(site, residuals.Layout));
    }

    public Residuals Residuals { get; }

    private MonitorTuning Tuning => _site.Tuning;

    private int Now => _site.History.End - 1;

    /// <summary>Takes the history's last hour.</summary>
    public IReadOnlyList<CauseReview> Step()
    {
        var reviews = new OrderedDictionary<int, CauseReview>();
        _sensors.Step();
        CheckClock();
        CheckHoliday();
        ReviewAll(IsDue, reviews);
        Rise? change = _ledger.IsFull ? null : _scanner.Scan(Current().Runs);

        // What seems new may be a known cause whose course is out of date.
        if (change is Rise seen && ReviewAll(cause => MayExplain(cause, seen), reviews))
        {
            change = _scanner.Scan(Current().Runs);
        }

        if (change is Rise rise && Adopt(rise) is { } adopted)
        {
            for (int round = 0; round < FirstReviews; round++)
            {
                ReviewAll(cause => cause.Id == adopted.Id, reviews);
            }
        }

        CheckRoutine();
        Current();
        return [.. reviews.Values.Where(review => _ledger.Findings.Find(review.Cause.Id) is { End: null })];
    }

    private Residuals Current()
    {
        Residuals.Follow(_ledger.Findings);
        return Residuals;
    }

    private bool IsDue(Cause cause)
    {
        int divisor = cause.Kind == CauseKind.Leak ? LeakReviewDivisor : OtherReviewDivisor;
        int gapHours = Math.Clamp((Now - cause.NoticedHour) / divisor, 1, LongestReviewGapHours);
        return Now - cause.ReviewedHour >= gapHours;
    }

    private bool MayExplain(Cause cause, Rise change)
    {
        int gapHours = 1 + ((Now - cause.NoticedHour) / EarlyReviewDivisor);
        bool isRecent = cause.IsGrowing || change.Start - cause.Rise.Peak < Hours.Week;
        return isRecent && Now - cause.ReviewedHour >= gapHours;
    }

    /// <returns>Whether any cause was wanted.</returns>
    private bool ReviewAll(Func<Cause, bool> isWanted, OrderedDictionary<int, CauseReview> reviews)
    {
        Cause[] wanted = [.. _ledger.Causes.Where(cause => IsOpen(cause) && cause.Start < Now && isWanted(cause))];
        foreach (int id in wanted.Select(cause => cause.Id))
        {
            // An earlier review may have changed or removed this cause.
            reviews.Remove(id);
            if (_ledger.Findings.Find(id) is { } cause && IsOpen(cause) && Review(cause) is { } review)
            {
                reviews[id] = review;
            }
        }

        return wanted.Length > 0;

        static bool IsOpen(Cause cause) => cause is { IsSettled: false, End: null };
    }

    private CauseReview? Review(Cause cause) => new CauseReviewer(_site, _ledger, Current(), _classifier).Review(cause);

    /// <summary>Enters what the scan has found as a cause, if it stands a closer look.</summary>
    private Cause? Adopt(Rise rise)
    {
        Runs runs = Residuals.Runs;
        Evidence evidence = Evidence.Of(runs, rise.Start, CauseTimeline.Course(rise, runs));
        Diagnosis diagnosis = _classifier.Classify(evidence, rise, null, Math.Max(0, rise.Amount));
        double misfit = new MisfitAllowance(Residuals, Tuning).ZSquared(rise, diagnosis, null);
        if (diagnosis.Salience < Tuning.NoticeZSquared + misfit)
        {
            return null;
        }

        // Only a named cause has an effect by which its start can be found.
        Explanation best = diagnosis.Explanations.First(one => one.Origin.Kind != CauseKind.Unexplained);
        if (best.Amount == 0 || UndoesYoungCause(best, rise))
        {
            return null;
        }

        Cause noticed = Cause.Noticed(best.Origin, rise with { Amount = best.Amount }, Now);
        return _ledger.Add(noticed with { ParentId = best.KnownId });
    }

    /// <summary>Whether a young cause has stopped is for its own review to say, which would not see that if it were taken off.</summary>
    private bool UndoesYoungCause(Explanation change, Rise rise) =>
        _ledger.Findings.Find(change.KnownId) is { } known
        && change.Amount / known.Rise.Amount < -UndoingShare
        && rise.Start - known.Start < Tuning.LongestPassingHours
        && Now - known.Start < Tuning.LongestPassingHours + (Hours.Day / 3);

    private void CheckRoutine()
    {
        if (RoutineCheck.Find(_ledger.Causes, Now, Tuning) is int start)
        {
            Cause routine = Cause.Noticed(
                new Origin(CauseKind.Unexplained),
                new Rise(start, start, Cause.AnySize),
                Now
            );
            _ledger.Add(routine with { StartsRoutine = true, IsSettled = true });
        }
    }

    private void CheckClock()
    {
        if (Now % ClockCheckHours == 0 && ClockCheck.Find(_site, Current()) is ClockShift shift)
        {
            _ledger.ShiftClock(shift);
            _ledger.Remove(cause => cause.Start >= shift.From && cause.Exclusion == Exclusion.Passing, null);
        }
    }

    /// <summary>What was noticed since midnight was judged against the wrong day. If it is real, it is soon noticed again.</summary>
    private void CheckHoliday()
    {
        if (HolidayCheck.Find(_site, Current()) is int midnight)
        {
            _ledger.AddHoliday(midnight);
            _ledger.Remove(cause => cause.Start >= midnight && IsDoubtful(cause), "the day was a holiday");

            bool IsDoubtful(Cause cause) =>
                cause is { IsDeclared: false, Exclusion: Exclusion.None or Exclusion.Passing }
                && !(cause.Kind == CauseKind.Leak && cause.Rise.Amount > Residuals.LeastBurstM3s);
        }
    }
}
