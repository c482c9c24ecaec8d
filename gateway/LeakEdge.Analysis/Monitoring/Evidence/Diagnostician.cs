// Weighs every account of a contrast against the others: a leak in each group, a known cause that changed or ended,
// one sensor's offset, a head control, and none of these.
//
// Whether anything happened is judged against the noise alone. What happened, and where, is judged against the noise
// plus the signatures' own error, which does not shrink with more hours. With z the best fit and m degrees of freedom,
//
//     T₀ = 1 + (ε·z)² / m        T = (ν·T₀ + χ²_misfit) / (ν + m)        log odds ← those of covariance T·C
//
// so a strong leak that no signature quite fits gets a wider search area.

using System.Numerics.Tensors;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using static LeakEdge.Analysis.Monitoring.Evidence.AmountPrior;

namespace LeakEdge.Analysis.Monitoring.Evidence;

internal sealed class Diagnostician
{
    /// <summary>No account can reach the odds that matter unless some pattern fits with at least this z².</summary>
    private const double QuietZSquared = 20;

    private const double LargestHeadChangeM = 150;

    private static readonly double SignatureError = Tuning.Get("eps", 0.15);
    private static readonly double SignatureErrorConfidence = Tuning.Get("nu", 8);
    private static readonly double SizeError = Tuning.Get("size", 0.1);

    // How often each thing happens, as the log of its rate over that of a new leak anywhere.
    private const double EndRate = 0.5;
    private const double SteadyCauseChangeRate = -2;
    private const double GrowingCauseChangeRate = 1;
    private const double SavingRate = -3;
    private const double OneSensorRate = -3.5;
    private const double OneHeadControlRate = -3;
    private const double UnexplainedRate = -5;

    private readonly SitePack _pack;
    private readonly Residuals _residuals;
    private readonly SignatureBank _bank;
    private readonly Candidate[] _fixedCandidates;
    private readonly Projection[] _groupFits;
    private readonly double[] _groupLogPriors;

    public Diagnostician(SitePack pack, Residuals residuals, SignatureBank bank)
    {
        (_pack, _residuals, _bank) = (pack, residuals, bank);
        Patterns patterns = residuals.Patterns;
        _groupFits = new Projection[bank.GroupCount];
        _groupLogPriors = [.. pack.Plan.Groups.Select(group => Math.Log(group.Sum(pack.Pipes.Prior)))];
        Candidate[] sensors =
        [
            .. patterns.Layout.Inputs.Union(patterns.Layout.Responses).Where(channel => channel < pack.Sensors.Count).Select(sensor =>
                NewCandidate(new Explanation(CauseKind.SensorOffset, OneSensorRate, 0) { Element = pack.Sensors[sensor].Id }, patterns.OfSensor(sensor), AnyAmount(pack.Sensors[sensor].Kind == SensorKind.Flow))),
        ];

        // A valve with one logger behind it cannot be told from that logger, and the logger is then the one to name.
        _fixedCandidates =
        [
            .. sensors,
            .. pack.Plan.HeadControls.Select((id, control) =>
                NewCandidate(new Explanation(CauseKind.HeadChange, OneHeadControlRate, 0) { Element = id }, patterns.OfHeadControl(control), AnyAmount(isFlow: false)))
                .Where(control => !sensors.Any(sensor => TensorPrimitives.CosineSimilarity<double>(sensor.Pattern, control.Pattern) > 0.99)),
        ];
    }

    private Wander Wander => _residuals.Learned.Wander!;

    /// <summary>The quick hourly look: false means that <see cref="Diagnose"/> would find nothing.</summary>
    public bool StandsOut(Contrast contrast)
    {
        _bank.Scan(contrast, null, _groupFits);
        Projection inflow = contrast.Inflow;
        for (int group = 0; group < _groupFits.Length; group++)
        {
            Projection fit = _groupFits[group].ForVarianceTimes(Wander.OverADay[group]);
            if (fit.ZSquared > QuietZSquared || (fit + inflow.ForPatternTimes(_bank.InflowShare(group))).ZSquared > QuietZSquared)
            {
                return true;
            }
        }

        return Array.Exists(_fixedCandidates, candidate => contrast.Fit(candidate.Pattern).ZSquared > QuietZSquared);
    }

    /// <param name="isAbrupt">Only an abrupt change can be the end of a known cause.</param>
    /// <param name="subject">The known cause that the contrast is about, if any.</param>
    /// <param name="flowM3s">The leak size at which to take the signatures, if known.</param>
    public Diagnosis Diagnose(Contrast contrast, bool isAbrupt, Cause? subject, double? flowM3s)
    {
        _bank.Scan(contrast, flowM3s, _groupFits);
        Candidate[] candidates = [.. _fixedCandidates, .. KnownCandidates(contrast, isAbrupt, subject)];
        Projection[] fits = [.. candidates.Select(candidate => contrast.Fit(candidate.Pattern))];

        double hours = contrast.DurationHours, inflation = Wander.Inflation(Enumerable.Range(0, _groupFits.Length).MaxBy(group => _groupFits[group].ZSquared), hours);
        Projection[] discounted = [.. _groupFits.Select((fit, group) => Wander.Discount(fit, Wander.Inflation(group, hours), hours))];
        double logOdds = Weigh(new Odds(contrast.Inflow, 0), 1, discounted, candidates, [.. fits.Select(fit => Wander.Discount(fit, inflation, hours))], null).Aggregate(double.NegativeInfinity, (sum, next) => Dense.LogAdd(sum, next.LogOdds));

        (Projection best, double misfit, int freedom) = BestFit(contrast, candidates, fits, flowM3s);
        double expectedTemper = Math.Pow(inflation, Tuning.Get("ipow", 1)) + (Dense.Square(SignatureError) * best.ZSquared / Math.Max(freedom, 3));
        double temper = Math.Max(Tuning.Get("tfloor", 0.8) * expectedTemper, ((SignatureErrorConfidence * expectedTemper) + misfit) / (SignatureErrorConfidence + freedom)) * Tuning.Get("temper", 1);

        var odds = new Odds(contrast.Inflow, SizeError);
        double[][] byGroup = [.. Enumerable.Range(0, 3).Select(_ => new double[_groupFits.Length])];
        List<Explanation> explanations = Weigh(odds, temper, _groupFits, candidates, fits, byGroup);
        if (freedom > 1)
        {
            // Every mode moved on its own, by the amount that fits best; against the best pattern with a Student-t misfit.
            double modes = freedom + 1, anything = -0.5 * modes * (1 + Math.Log(Math.Max(1, (best.ZSquared + misfit) / modes)));
            double pattern = (-0.5 * freedom * Math.Log(expectedTemper)) - (0.5 * (SignatureErrorConfidence + freedom) * Math.Log(1 + (misfit / (SignatureErrorConfidence * expectedTemper))))
                + (0.5 * (SignatureErrorConfidence + freedom) * Math.Log(1 + (freedom / SignatureErrorConfidence))) - (0.5 * freedom);
            explanations.Add(new Explanation(CauseKind.Unexplained, UnexplainedRate + odds.Of(default, 0, default).LogOdds + (0.5 * best.ZSquared / temper) + anything - pattern, 1));
        }

        bool isSaving = explanations[1].LogOdds > explanations[0].LogOdds;
        double placeTotal = explanations[isSaving ? 1 : 0].LogOdds, total = explanations.Aggregate(double.NegativeInfinity, (sum, next) => Dense.LogAdd(sum, next.LogOdds));
        return new Diagnosis(
            logOdds,
            [.. explanations.Select(explanation => explanation with { Probability = Math.Exp(explanation.LogOdds - total) }).OrderByDescending(explanation => explanation.LogOdds)],
            [.. byGroup[isSaving ? 1 : 0].Select(value => Math.Exp(value - placeTotal))],
            byGroup[2]);
    }

    /// <summary>The new leak, the saving, then the candidates.</summary>
    /// <param name="byGroup">Receives each group's log odds as a leak and as a saving, and its flow.</param>
    private List<Explanation> Weigh(Odds odds, double temper, Projection[] groupFits, Candidate[] candidates, Projection[] fits, double[][]? byGroup)
    {
        const double SizeSpread = 1.3;
        (double Total, double Best, double Flow)[] sides = [(double.NegativeInfinity, double.NegativeInfinity, 0), (double.NegativeInfinity, double.NegativeInfinity, 0)];
        for (int group = 0; group < _groupFits.Length; group++)
        {
            for (int side = 0; side < 2; side++)
            {
                var prior = new AmountPrior(Law.LogNormal, (side == 0 ? 1 : -1) * _pack.UsualLeakM3s, SizeSpread);
                (double logOdds, double flow) = odds.Of(groupFits[group].ForVarianceTimes(temper), _bank.InflowShare(group), prior);
                logOdds += _groupLogPriors[group] + (side * SavingRate);
                sides[side] = (Dense.LogAdd(sides[side].Total, logOdds), Math.Max(sides[side].Best, logOdds), logOdds > sides[side].Best ? flow : sides[side].Flow);
                if (byGroup is not null)
                {
                    byGroup[side][group] = logOdds;
                    byGroup[2][group] = side == 0 || logOdds > byGroup[0][group] ? flow : byGroup[2][group];
                }
            }
        }

        return
        [
            new(CauseKind.Leak, sides[0].Total, sides[0].Flow),
            new(CauseKind.Saving, sides[1].Total, sides[1].Flow),
            .. candidates.Select((candidate, index) =>
            {
                (double logOdds, double amount) = odds.Of(fits[index].ForVarianceTimes(temper), candidate.InflowShare, candidate.Prior);
                return candidate.Explanation with { LogOdds = candidate.Explanation.LogOdds + logOdds, Amount = amount };
            }),
        ];
    }

    private (Projection Fit, double Misfit, int Freedom) BestFit(Contrast contrast, Candidate[] candidates, Projection[] fits, double? flowM3s)
    {
        int group = Enumerable.Range(0, _groupFits.Length).MaxBy(group => _groupFits[group].ZSquared);
        double[] pattern = InModes(_residuals.Patterns.OfLeak([(group, 1)], flowM3s ?? _pack.UsualLeakM3s).Pattern);
        Projection best = contrast.Fit(pattern);
        for (int index = 0; index < fits.Length; index++)
        {
            if (fits[index].ZSquared > best.ZSquared)
            {
                (best, pattern) = (fits[index], candidates[index].Pattern);
            }
        }

        (double misfit, int freedom) = contrast.Misfit(pattern, best.Amount);
        return (best, misfit, freedom);
    }

    private IEnumerable<Candidate> KnownCandidates(Contrast contrast, bool isAbrupt, Cause? subject)
    {
        int last = _residuals.History.End - 1;
        foreach (Cause cause in _residuals.Causes.Where(cause => cause != subject && !cause.IsLeftOut && cause.End is null && cause.Start < contrast.Start))
        {
            var known = new Explanation(cause.Kind, 0, 0) { Known = cause, Element = cause.Element };
            Candidate changed = NewCandidate(
                known with { LogOdds = cause.IsGrowing ? GrowingCauseChangeRate : SteadyCauseChangeRate },
                (_residuals.Patterns.AsLearned(cause), cause.InflowShare),
                AnyAmount(cause.Kind is CauseKind.Leak or CauseKind.Saving));
            if (cause.Kind != CauseKind.Unexplained)
            {
                yield return changed;
            }

            double amount = cause.AmountAt(last);
            if (isAbrupt && amount != 0)
            {
                yield return changed with { Explanation = known with { LogOdds = EndRate, IsEnd = true }, Prior = new(Law.Normal, -amount, 0.15 * Math.Abs(amount)) };
            }
        }
    }

    private AmountPrior AnyAmount(bool isFlow) => new(Law.Scaleless, 0, isFlow ? 5 * _pack.Plan.MeanDemandM3s : LargestHeadChangeM);

    private Candidate NewCandidate(Explanation explanation, (double[] Pattern, double InflowShare) effect, AmountPrior prior) =>
        new(explanation, InModes(effect.Pattern), effect.InflowShare, prior);

    private double[] InModes(double[] pattern)
    {
        int modes = _residuals.Patterns.ResponseCount;
        double[] rotated = new double[pattern.Length];
        for (int point = 0; point < _residuals.Patterns.PointCount; point++)
        {
            Dense.Multiply(_residuals.Learned.Noise.Rotation, pattern.Row(point, modes), rotated.Row(point, modes));
        }

        return rotated;
    }

    /// <param name="Explanation">With its rate as its log odds.</param>
    private sealed record Candidate(Explanation Explanation, double[] Pattern, double InflowShare, AmountPrior Prior);
}
