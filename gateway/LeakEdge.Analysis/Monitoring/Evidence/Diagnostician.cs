// Weighs every account of a contrast against the others: a leak in each group, a known cause that changed or ended,
// one sensor's offset, a head control, and none of these.
//
// Whether anything happened is judged against the noise alone. What happened, and where, is judged against the noise
// plus the signatures' own error, which does not shrink with more hours. With z the best fit and m degrees of freedom,
//
//     T₀ = wander + (ε·z)² / m        T = max(T₀, 1.25·(ν·T₀ + χ²_misfit) / (ν + m))     log odds ← those of covariance T·C
//
// so a strong leak that no signature quite fits gets a wider search area.

using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;
using static LeakEdge.Analysis.Monitoring.Evidence.AmountPrior;

namespace LeakEdge.Analysis.Monitoring.Evidence;

internal sealed class Diagnostician
{
    /// <summary>No account can reach the odds that matter unless some pattern fits with at least this z².</summary>
    private const double QuietZSquared = 20;

    // ε, ν and the widening are those that gave the true pipe the most probability on simulated years: docs/detection.md.
    public const double SignatureError = 0.25;
    public const double SignatureErrorConfidence = 8;
    private const double Widening = 1.25;
    private const double SizeError = 0.1;

    private readonly Residuals _residuals;
    private readonly SignatureBank _bank;
    private readonly Candidates _candidates;
    private readonly Projection[] _groupFits;
    private readonly Projection[][] _placeFits;
    private readonly double[] _groupLogPriors;

    public Diagnostician(SitePack pack, Residuals residuals, SignatureBank bank)
    {
        (_residuals, _bank) = (residuals, bank);
        _candidates = new Candidates(pack, residuals);
        _groupFits = new Projection[bank.GroupCount];
        _placeFits = [.. SignatureBank.Places.Select(_ => new Projection[bank.GroupCount])];
        _groupLogPriors = [.. pack.Plan.Groups.Select(group => Math.Log(group.Sum(pack.Pipes.Prior)))];
    }

    private Wander Wander => _residuals.Learned.Wander!;

    /// <summary>The quick hourly look: false means that <see cref="Diagnose"/> would find nothing.</summary>
    public bool StandsOut(Contrast contrast)
    {
        _bank.Scan(contrast, _groupFits);
        Projection inflow = contrast.Inflow;
        for (int group = 0; group < _groupFits.Length; group++)
        {
            Projection fit = _groupFits[group].ForVarianceTimes(Wander.OverADay[group]);
            if (
                fit.ZSquared > QuietZSquared
                || (fit + inflow.ForPatternTimes(_bank.InflowShare(group))).ZSquared > QuietZSquared
            )
            {
                return true;
            }
        }

        return Array.Exists(_candidates.Standing, candidate =>
            contrast.Fit(candidate.Pattern).ZSquared > QuietZSquared
        );
    }

    /// <summary>The log odds that anything happened.</summary>
    /// <param name="isAbrupt">Only an abrupt change can be the end of a known cause.</param>
    public double LogOdds(Contrast contrast, bool isAbrupt)
    {
        _bank.Scan(contrast, _groupFits);
        return LogOdds(contrast, _candidates.For(contrast, isAbrupt, null)).LogOdds;
    }

    /// <param name="subject">The known cause that the contrast is about, if any.</param>
    /// <param name="flowM3s">The leak size at which to take the signatures, if known.</param>
    public Diagnosis Diagnose(Contrast contrast, bool isAbrupt, Cause? subject, double? flowM3s)
    {
        _bank.Scan(contrast, _groupFits, flowM3s);
        Candidate[] candidates = _candidates.For(contrast, isAbrupt, subject);
        (double logOdds, double inflation) = LogOdds(contrast, candidates);

        foreach ((int index, float along) in SignatureBank.Places.Index())
        {
            if (along == 0)
            {
                _groupFits.CopyTo(_placeFits[index], 0);
            }
            else
            {
                _bank.Scan(contrast, _placeFits[index], flowM3s, along);
            }
        }

        Projection[] fits = [.. candidates.Select(candidate => contrast.Fit(candidate.Pattern))];
        (Projection best, double misfit, int freedom) = BestFit(contrast, candidates, fits, flowM3s);
        double expectedTemper = inflation + (Dense.Square(SignatureError) * best.ZSquared / Math.Max(freedom, 3));
        double temper = Math.Max(
            expectedTemper,
            Widening * ((SignatureErrorConfidence * expectedTemper) + misfit) / (SignatureErrorConfidence + freedom)
        );

        var odds = new Odds(contrast.Inflow, SizeError);
        GroupOdds leak = WeighGroups(odds, temper, _placeFits, 1),
            saving = WeighGroups(odds, temper, _placeFits, -1);
        List<Explanation> explanations =
        [
            new(CauseKind.Leak, leak.Total, leak.BestFlowM3s),
            new(CauseKind.Saving, saving.Total + Candidates.SavingRate, saving.BestFlowM3s),
            .. candidates.Select((candidate, index) => Weigh(odds, candidate, fits[index].ForVarianceTimes(temper))),
        ];
        if (freedom > 1)
        {
            // A faulty sensor has no signature error to excuse it: all the others must be as quiet as ever.
            for (int index = 0; index < candidates.Length; index++)
            {
                if (
                    candidates[index].Explanation is { Kind: CauseKind.SensorOffset, Known: null }
                    && fits[index].ZSquared > best.ZSquared / 2
                )
                {
                    double left =
                        contrast.Misfit(candidates[index].Pattern, fits[index].Amount).ChiSquared
                        + best.ZSquared
                        - fits[index].ZSquared;
                    double strict = LogLikelihood(left, freedom, inflation + (0.01 * (expectedTemper - inflation))),
                        lenient = -0.5 * ((left / temper) + (freedom * Math.Log(temper)));
                    explanations[index + 2] = explanations[index + 2] with
                    {
                        LogOdds = explanations[index + 2].LogOdds + Math.Min(0, strict - lenient),
                    };
                }
            }

            // Every mode moved on its own, by the amount that fits best; against the best pattern with a Student-t misfit.
            double modes = freedom + 1,
                anything = -0.5 * modes * (1 + Math.Log(Math.Max(1, (best.ZSquared + misfit) / modes)));
            double pattern = LogLikelihood(misfit, freedom, expectedTemper);
            explanations.Add(
                new Explanation(
                    CauseKind.Unexplained,
                    Candidates.UnexplainedRate
                        + odds.Of(default, 0, default).LogOdds
                        + (0.5 * best.ZSquared / temper)
                        + anything
                        - pattern,
                    1
                )
            );
        }

        GroupOdds place = explanations[1].LogOdds > explanations[0].LogOdds ? saving : leak;
        double total = explanations.Aggregate(double.NegativeInfinity, (sum, next) => Dense.LogAdd(sum, next.LogOdds));
        return new Diagnosis(
            logOdds,
            [
                .. explanations
                    .Select(explanation => explanation with { Probability = Math.Exp(explanation.LogOdds - total) })
                    .OrderByDescending(explanation => explanation.LogOdds),
            ],
            [.. place.ByGroup.Select(value => Math.Exp(value - place.Total))],
            place.FlowsM3s,
            NoiseShare: inflation / expectedTemper
        );
    }

    /// <summary>Of a misfit whose variance is about <paramref name="temper"/> times the noise's: Student's t.</summary>
    private static double LogLikelihood(double misfit, int freedom, double temper) =>
        (-0.5 * freedom * (1 + Math.Log(temper)))
        - (
            0.5
            * (SignatureErrorConfidence + freedom)
            * Math.Log((SignatureErrorConfidence + (misfit / temper)) / (SignatureErrorConfidence + freedom))
        );

    private static int Strongest(Projection[] fits)
    {
        int strongest = 0;
        for (int group = 1; group < fits.Length; group++)
        {
            strongest = fits[group].ZSquared > fits[strongest].ZSquared ? group : strongest;
        }

        return strongest;
    }

    private static Explanation Weigh(Odds odds, Candidate candidate, Projection fit)
    {
        (double logOdds, double amount) = odds.Of(fit, candidate.InflowShare, candidate.Prior);
        return candidate.Explanation with { LogOdds = candidate.Explanation.LogOdds + logOdds, Amount = amount };
    }

    /// <summary>From the groups' fits as they were last scanned. Also the wander of the strongest group.</summary>
    private (double LogOdds, double Inflation) LogOdds(Contrast contrast, Candidate[] candidates)
    {
        double hours = contrast.DurationHours,
            inflation = Wander.Inflation(Strongest(_groupFits), hours);
        Projection[] discounted = _placeFits[0];
        for (int group = 0; group < discounted.Length; group++)
        {
            discounted[group] = Wander.Discount(_groupFits[group], Wander.Inflation(group, hours), hours);
        }

        var odds = new Odds(contrast.Inflow, 0);
        double groups = Dense.LogAdd(
            WeighGroups(odds, 1, [discounted], 1).Total,
            WeighGroups(odds, 1, [discounted], -1).Total + Candidates.SavingRate
        );
        return (
            candidates.Aggregate(groups, (sum, candidate) =>
                Dense.LogAdd(
                    sum,
                    Weigh(odds, candidate, Wander.Discount(contrast.Fit(candidate.Pattern), inflation, hours)).LogOdds
                )
            ),
            inflation
        );
    }

    /// <param name="fits">For each place along the pipes, by group.</param>
    /// <param name="sign">1 for a leak, -1 for a saving.</param>
    private GroupOdds WeighGroups(Odds odds, double temper, Projection[][] fits, int sign)
    {
        const double SizeSpread = 1.3,
            NegligibleZSquared = 60;
        var prior = new AmountPrior(Law.LogNormal, sign * _residuals.Patterns.UsualLeakM3s, SizeSpread);
        double[] byGroup = new double[_groupFits.Length],
            flows = new double[byGroup.Length];
        double total = double.NegativeInfinity,
            least =
                (fits.Max(place => place.Max(fit => sign * fit.Score > 0 ? fit.ZSquared : 0)) / temper)
                - NegligibleZSquared;
        int likeliest = 0;
        for (int group = 0; group < byGroup.Length; group++)
        {
            byGroup[group] = double.NegativeInfinity;
            foreach (Projection[] place in fits)
            {
                Projection fit = place[group].ForVarianceTimes(temper);
                if ((sign * fit.Score > 0 ? fit.ZSquared : 0) >= least)
                {
                    (double logOdds, double flow) = odds.Of(fit, _bank.InflowShare(group), prior);
                    flows[group] = logOdds > byGroup[group] ? flow : flows[group];
                    byGroup[group] = Dense.LogAdd(byGroup[group], logOdds);
                }
            }

            byGroup[group] += _groupLogPriors[group] - Math.Log(fits.Length);
            total = Dense.LogAdd(total, byGroup[group]);
            likeliest = byGroup[group] > byGroup[likeliest] ? group : likeliest;
        }

        return new GroupOdds(total, byGroup, flows, flows[likeliest]);
    }

    private (Projection Fit, double Misfit, int Freedom) BestFit(
        Contrast contrast,
        Candidate[] candidates,
        Projection[] fits,
        double? flowM3s
    )
    {
        double[] pattern = _candidates.InModes(
            _residuals
                .Patterns.OfLeak([(Strongest(_placeFits[1]), 1)], flowM3s ?? _residuals.Patterns.UsualLeakM3s)
                .Pattern
        );
        Projection best = contrast.Fit(pattern);
        for (int index = 0; index < fits.Length; index++)
        {
            if (fits[index].ZSquared > best.ZSquared)
            {
                (best, pattern) = (fits[index], candidates[index].Pattern);
            }
        }

        // A place nearer one end of a pipe may fit better than any middle.
        (double misfit, int freedom) = contrast.Misfit(pattern, best.Amount);
        Projection along = _placeFits.Select(place => place[Strongest(place)]).Append(best).MaxBy(fit => fit.ZSquared);
        return (along, Math.Max(0, misfit - (along.ZSquared - best.ZSquared)), freedom);
    }

    private sealed record GroupOdds(double Total, double[] ByGroup, double[] FlowsM3s, double BestFlowM3s);
}
