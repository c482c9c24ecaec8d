using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring.Tracking;

/// <summary>Decides what and where a cause is, and keeps asking as the hours come in, until it is settled.</summary>
internal sealed class Examiner(SitePack pack, MonitorState state, Watch watch, Reporter reporter)
{
    /// <summary>A cause this young is too poorly known for what it leaves over to be a second one.</summary>
    public const int FreshHours = 12;

    private const double KeepLogOdds = 3;

    private readonly Follower _follower = new(state, watch, reporter);

    private Residuals Residuals => watch.Residuals;

    private int Now => Residuals.History.End - 1;

    public void Adopt(Rise shape, Diagnosis diagnosis)
    {
        // The looks are coarse in time. Find the true shape first, and only then decide what it is.
        var cause = new Cause
        {
            Kind = CauseKind.Leak,
            Rises = [shape],
            NoticedHour = Now,
        };
        Become(
            cause,
            diagnosis.Explanations.First(explanation =>
                explanation.Known is null && explanation.Kind != CauseKind.Unexplained
            ),
            diagnosis
        );
        state.RecentNotices.Add(Now);
        state.Causes.Add(cause);
        Examine(cause);
    }

    public void Review(Cause cause)
    {
        if (!state.Causes.Contains(cause))
        {
            return;
        }

        if (cause.End is int end)
        {
            _follower.ReviewEnd(cause, end);
            return;
        }

        cause.IsSettled |= !Learner.HasReference(cause, Residuals.History);
        if (cause.Rises.Count > 1 || cause.IsSettled)
        {
            _follower.ReviewLastRise(cause);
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
            cause.NextReviewHour =
                cause.IsGrowing || Now - cause.RevisedHour < Hours.Week ? _follower.NextReview(cause) : int.MaxValue;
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
            if (
                Now - cause.NoticedHour < FreshHours
                && !reporter.HasAdvised(cause)
                && watch.TimeCourse.FindPulse(cause.Rises[0], Follower.PassingHours) is { } pulse
            )
            {
                _follower.SetAside(cause, pulse);
                return;
            }

            if (
                cause.NoticedHour == Now
                && state.Causes.Exists(other =>
                    other != cause && other.End is null && Math.Abs(other.Start - cause.Start) <= 2
                )
            )
            {
                // Two causes with one onset cannot be told apart: this is what the first leaves over.
                _follower.Drop(cause, "it was part of something already known");
                return;
            }
        }

        double amount = cause.AmountAt(Now);
        Rise first = cause.Rises[0];
        watch.Contrast.Measure(
            cause.Start,
            cause.Rises.Count == 1 || amount == 0 ? first.ShareAt : hour => cause.AmountAt(hour) / amount,
            cause
        );
        bool isAbrupt = cause.Rises.Count == 1 && first.Peak - first.Start < 4;
        Diagnosis diagnosis = watch.Diagnostician.Diagnose(
            watch.Contrast,
            isAbrupt,
            cause,
            cause.Kind == CauseKind.Leak ? amount * (cause.IsGrowing ? 0.75 : 1) : null
        );
        bool isEstablished = reporter.HasAdvised(cause) && Now - cause.Start > Hours.Week;
        if (
            isEstablished
            && (diagnosis.LogOdds < KeepLogOdds || diagnosis.NewLeak.Probability < 0.2 || !StaysNear(cause, diagnosis))
        )
        {
            // Later changes have blurred it. What was known of it while it stood alone is better.
            cause.IsSettled = true;
            cause.Rises[0] = before;
            Residuals.TakeOff(cause);
            return;
        }

        if (diagnosis.LogOdds < KeepLogOdds)
        {
            _follower.Drop(cause, "later readings did not bear it out");
            return;
        }

        // A crew that is on its way is not called back for a slight change of mind.
        double keptAbove =
            reporter.HasAdvised(cause) ? 0.002
            : reporter.HasToldOfLeak(cause) ? 0.05
            : 1;
        Explanation chosen = diagnosis.NewLeak.Probability > keptAbove ? diagnosis.NewLeak : diagnosis.Best;
        if (chosen.Known is { } known)
        {
            // In its first hours an end looks like a decline.
            if (chosen.IsEnd || (chosen.Probability > 0.8 && Now - first.Start >= Follower.PassingHours))
            {
                _follower.Drop(cause, "it was a change in something already known");
                _follower.Revise(known, first with { Amount = chosen.Amount }, chosen.IsEnd);
                return;
            }

            chosen = diagnosis.Explanations.First(explanation => explanation.Known is null);
        }

        if (chosen.IsNewLeak && IsShadow(cause, diagnosis))
        {
            _follower.Drop(cause, "it was the growth of a leak already known");
            state.RecentNotices.Remove(cause.NoticedHour);
            return;
        }

        Become(cause, chosen, diagnosis);
        reporter.Update(cause, diagnosis, watch, Now);
        Residuals.TakeOff(cause);
        if (cause.IsLeftOut)
        {
            Residuals.Recompute(cause.Start);
        }

        bool isDone =
            cause.Kind != CauseKind.Leak || reporter.HasAdvised(cause) || Now - cause.NoticedHour > 6 * Hours.Week;
        cause.IsSettled = isDone && !cause.IsGrowing && Now - Math.Max(cause.NoticedHour, first.Peak) > Hours.Week;
        cause.NextReviewHour = _follower.NextReview(cause);
    }

    /// <summary>A leak's signature bends as the leak grows, and the bend looks like a small slow leak in the same street.</summary>
    private bool IsShadow(Cause cause, Diagnosis diagnosis)
    {
        static bool IsSlow(Cause leak) => leak.Rises.Exists(rise => rise.Peak - rise.Start > Hours.Week);
        return IsSlow(cause)
            && !reporter.HasAdvised(cause)
            && state.Causes.Exists(known =>
                known != cause
                && known is { Kind: CauseKind.Leak, End: null }
                && IsSlow(known)
                && diagnosis.NewLeak.Amount < Diagnostician.SignatureError * known.AmountAt(Now)
                && ProbabilityNear(known.Pipes.Keys.Take(1), diagnosis) > 0.5
            );
    }

    private bool StaysNear(Cause cause, Diagnosis diagnosis) =>
        ProbabilityNear(cause.Pipes.Keys.Take(3), diagnosis) > 0.02;

    private double ProbabilityNear(IEnumerable<string> knownPipes, Diagnosis diagnosis) =>
        LikelyPipes(diagnosis.GroupProbabilities)
            .Where(pipe => knownPipes.Any(known => pack.Pipes.AreNear(known, pipe.Key)))
            .Sum(pipe => pipe.Value);

    private void Become(Cause cause, Explanation explanation, Diagnosis diagnosis)
    {
        (cause.Kind, cause.Element, cause.Correction, cause.SignatureFlowM3s) = (
            explanation.Kind,
            explanation.Element,
            null,
            explanation.Amount
        );
        cause.Pipes = explanation.Kind is CauseKind.Leak or CauseKind.Saving
            ? LikelyPipes(diagnosis.GroupProbabilities)
            : [];
        double before = cause.Rises.Sum(rise => rise.Amount * rise.ShareAt(Now));
        double amount =
            cause.Pipes.Count > 0
                ? diagnosis
                    .GroupProbabilities.Zip(diagnosis.GroupFlowsM3s, (probability, flow) => probability * flow)
                    .Sum()
                : explanation.Amount;
        for (int index = 0; index < cause.Rises.Count; index++)
        {
            cause.Rises[index] = cause.Rises[index] with
            {
                Amount = before == 0 ? amount : cause.Rises[index].Amount * amount / before,
            };
        }

        Residuals.Patterns.Attach(cause);
    }

    /// <summary>One pipe stands for each of the likeliest groups.</summary>
    private Dictionary<string, double> LikelyPipes(double[] groupProbabilities) =>
        groupProbabilities
            .Select((probability, group) => (probability, group))
            .OrderByDescending(entry => entry.probability)
            .Take(48)
            .Where((entry, rank) => rank == 0 || entry.probability > 1e-3)
            .ToDictionary(entry => pack.Pipes.Id(pack.Plan.Groups[entry.group][0]), entry => entry.probability);
}
