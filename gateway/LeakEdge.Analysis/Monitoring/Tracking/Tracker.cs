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

    /// <summary>After a change that must be learned from scratch, only its undoing is looked for, for so long.</summary>
    private const int SettlingHours = 2 * Hours.Day;

    private const double NoticeLogOdds = 8;

    /// <summary>Onsets a factor of two apart lose little evidence, and an old one need not be tried every hour.</summary>
    private static readonly (int AgeHours, int EveryHours, bool IsRamp)[] Looks =
    [
        (3, 1, false),
        (6, 2, false),
        (12, 3, false),
        (24, 6, false),
        (48, 8, false),
        (96, 12, false),
        (192, 24, false),
        (384, 24, false),
        (48, 6, true),
        (96, 12, true),
        (192, 24, true),
        (384, 24, true),
        (768, 24, true),
        (1300, 48, true),
    ];

    private readonly Examiner _examiner = new(pack, state, watch, reporter);

    private Residuals Residuals => watch.Residuals;

    private int Now => Residuals.History.End - 1;

    public void Step()
    {
        Cause[] due = [.. state.Causes.Where(cause => !cause.IsLeftOut && Now >= cause.NextReviewHour)];
        Array.ForEach(due, _examiner.Review);
        bool isSettling = state.Causes.Exists(cause =>
            cause.Kind is CauseKind.Unexplained or CauseKind.HeadChange
            && cause.IsActiveAt(Now)
            && Now - cause.Start < SettlingHours
        );
        bool isRefitted = Now % (isSettling ? 3 : Hours.Day) == 0;
        if (isRefitted)
        {
            Refit();
        }

        state.RecentNotices.RemoveAll(hour => hour <= Now - Hours.Week);
        reporter.SetUnsteady(state.RecentNotices.Count, Now);
        bool isResting =
            state.RecentNotices.Count >= Reporter.UnsteadyNoticesAWeek && Now - state.RecentNotices[^1] < Hours.Day;
        if (isResting || Search(everything: false) is null)
        {
            return;
        }

        // What stands out may be no more than a known cause that is out of date.
        Cause[] stale =
        [
            .. state.Causes.Except(due).Where(cause => !cause.IsLeftOut && cause.NextReviewHour != int.MaxValue),
        ];
        Array.ForEach(stale, _examiner.Review);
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
        bool hasFreshCause = state.Causes.Exists(cause =>
            !cause.IsLeftOut && cause.IsActiveAt(Now) && Now - cause.Start < Examiner.FreshHours
        );
        bool isOverrun = state.Causes.Count(cause => cause.End is null) >= MostRunningCauses;
        if (diagnosis.Best.IsEnd || !(isSettling || hasFreshCause || isOverrun))
        {
            _examiner.Adopt(shape, diagnosis);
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
            if (
                watch.Diagnostician.StandsOut(watch.Contrast)
                && watch.Diagnostician.LogOdds(watch.Contrast, !isRamp) is double logOdds
                && logOdds > best.LogOdds
            )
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
}
