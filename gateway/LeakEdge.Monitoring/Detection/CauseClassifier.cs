// Weighs every hypothesis about a change against the others by Bayes' rule: a leak or a saving anywhere, each rival,
// and none of these.
//
// Whether anything happened is judged against the noise alone. What happened is judged against the noise plus the
// effects' own error, which does not shrink with more hours.

using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Detection;

internal sealed class CauseClassifier
{
    private const int MostPipesOfALeak = 40;
    private const int MostPipesOfABurst = 6;
    private const double LeastProbability = 1e-4;

    /// <summary>A known cause that is less likely than this to be a leak is not placed carefully.</summary>
    private const double LeastPlacedProbability = 0.01;

    /// <summary>Two metered flows that differ by less than this factor may be one.</summary>
    private const double LikeFlowFactor = 1.4;

    /// <summary>The sizes at which an unexplained change is tried, as shares of the evidence's own square.</summary>
    private static readonly double[] UnexplainedShares = [0.25, 1, 4];

    private readonly SiteContext _site;
    private readonly Residuals _residuals;
    private readonly LeakPlaces _places;

    /// <param name="spare">An earlier instance that is no longer needed, whose large arrays may be taken over.</param>
    public CauseClassifier(SiteContext site, Residuals residuals, CauseClassifier? spare = null)
    {
        _site = site;
        _residuals = residuals;
        _places = new LeakPlaces(site, residuals.Space, spare?._places);
        Rivals = new Rivals(site, residuals);
    }

    public LeakTable Table => _places.Table;

    public Rivals Rivals { get; }

    private MonitorTuning Tuning => _site.Tuning;

    /// <param name="evidence">Used up.</param>
    /// <param name="change">When it began, and how.</param>
    /// <param name="subject">The known cause that the evidence is about, if any.</param>
    /// <param name="flowM3s">The leak size at which to take the signatures.</param>
    /// <param name="alwaysLocates">Whether to place a leak carefully even if it is faint, or not the best hypothesis.</param>
    public Diagnosis Classify(
        Evidence evidence,
        Rise change,
        Cause? subject,
        double flowM3s,
        bool alwaysLocates = false
    )
    {
        new Confounders(_site, _residuals, Table).AllowFor(evidence, change.Start, flowM3s);
        _places.Load(evidence, flowM3s);
        IEnumerable<Rival> all = Rivals.Standing.Concat(Rivals.OfKnownCauses(change, subject));
        bool movesWater = IsMeteredBurst(evidence.Inflow) || _residuals.IsUnmeteredBurst(subject);
        Rival[] rivals = [.. all.Where(rival => !(movesWater && IsLoggersOffset(rival)))];
        double[][] patterns = [.. rivals.Select(rival => evidence.Whiten(rival.Effect.Responses))];
        var bayes = new BayesFactor(evidence.Inflow, Tuning.SizeError, Tuning);

        // Whether anything happened.
        PlainFit plain = FitAgainstNoise(evidence, bayes, rivals, patterns);
        double ofNothing = bayes.OfNothing + LogLikelihoodOfNoise(evidence);

        // What happened. The places of an outflow that is far behind the best rival are not worked out.
        ErrorLevel[] levels = ErrorLevelsOf(evidence, plain);
        PipeFits[][] fits = _places.Fit(levels);
        Hypothesis[] ofRivals =
        [
            .. rivals.Zip(patterns, (rival, pattern) => WeighRival(bayes, levels, rival, pattern)),
        ];
        double bestRival = ofRivals.Select(hypothesis => hypothesis.LogOdds).Append(double.NegativeInfinity).Max();
        bool needsEveryPlace = alwaysLocates || subject is { Kind: CauseKind.Leak, ParentId: null };
        Outflow leak = _places.Weigh(
            bayes,
            levels,
            fits,
            sign: 1,
            needsEveryPlace ? double.NegativeInfinity : bestRival
        );
        Outflow saving = _places.Weigh(bayes, levels, fits, sign: -1, Math.Max(bestRival, leak.LogLikelihood));
        Hypothesis[] others =
        [
            WeighSaving(saving, rivals, evidence.Inflow),
            WeighUnexplained(evidence, bayes, plain),
            .. ofRivals,
        ];
        double total = others.Aggregate(leak.LogLikelihood, (sum, other) => Dense.LogAdd(sum, other.LogOdds));

        // Where, if it is a leak. This comes last, since it takes the friction's errors out of the evidence.
        bool mayBeLeak = subject is not null && Math.Exp(leak.LogLikelihood - total) > LeastPlacedProbability;
        var locator = new LeakLocator(_site, _residuals.Space, _places);
        Outflow placed = alwaysLocates || mayBeLeak ? locator.Locate(evidence, leak, plain.Energy, flowM3s) : leak;

        var ofLeak = new Hypothesis(Explain(CauseKind.Leak, placed), leak.LogLikelihood);
        Explanation[] explanations = Rank([.. others, ofLeak], total);
        return new Diagnosis(plain.ZSquared, explanations, placed.Probabilities, placed.FlowsM3s, evidence.Inflow)
        {
            IsMeteredBurst = IsMeteredBurst(evidence.Inflow),
            LeakOverNothing = Math.Exp(leak.LogLikelihood - Dense.LogAdd(total, ofNothing)),
            InflowSalience = InflowSalience(explanations[0], evidence.Inflow, change.Start),
        };
    }

    /// <summary>Likeliest first, each with its probability.</summary>
    private static Explanation[] Rank(Hypothesis[] hypotheses, double totalLogOdds)
    {
        IEnumerable<Hypothesis> ranked = hypotheses.OrderByDescending(one => one.LogOdds);
        return [.. ranked.Select(one => one.Explanation with { Probability = Math.Exp(one.LogOdds - totalLogOdds) })];
    }

    /// <summary>Sums over the sizes of its effect's error, and takes the amount from the likeliest of them.</summary>
    private static Hypothesis WeighRival(BayesFactor bayes, ErrorLevel[] levels, Rival rival, double[] pattern)
    {
        double total = double.NegativeInfinity;
        double best = double.NegativeInfinity;
        double amount = 0;
        foreach ((int index, ErrorLevel level) in levels.Index())
        {
            (double logLikelihood, double fitted) = bayes.Of(level.Fit(pattern), rival.Effect.InflowShare, rival.Prior);
            logLikelihood += level.LogLikelihood + Math.Log(rival.ErrorWeights[index]);
            total = Dense.LogAdd(total, logLikelihood);
            if (logLikelihood > best)
            {
                best = logLikelihood;
                amount = fitted;
            }
        }

        return new Hypothesis(rival.Explanation with { Amount = amount }, total + rival.LogRate);
    }

    /// <param name="patterns">By rival, its whitened effect.</param>
    private PlainFit FitAgainstNoise(Evidence evidence, BayesFactor bayes, Rival[] rivals, double[][] patterns)
    {
        var noise = ErrorLevel.Plain(evidence.Observed, Tuning.NoiseInflation);
        Projection[] groupFits = _places.FitMiddles(noise);
        Projection[] rivalFits = [.. patterns.Select(noise.Fit)];
        double energy = Tuning.NoiseInflation * groupFits.Concat(rivalFits).Max(fit => fit.ZSquared);
        double ofLeaks = groupFits.Select((fit, group) => bayes.Joint(fit, Table.InflowShares[group]).ZSquared).Max();
        double ofRivals = rivals.Zip(rivalFits, Significance).DefaultIfEmpty().Max();
        return new PlainFit(Math.Max(ofLeaks, ofRivals), energy, _places.ErrorSpread(groupFits));

        double Significance(Rival rival, Projection fit) =>
            Scanner.Significance(bayes.Joint(fit, rival.Effect.InflowShare), rival, Tuning);
    }

    private double LogLikelihoodOfNoise(Evidence evidence) =>
        Tuning.NoiseFactors.Max(factor =>
            ErrorLevel.Plain(evidence.Observed, factor * Tuning.NoiseInflation).LogLikelihood
        );

    private ErrorLevel[] ErrorLevelsOf(Evidence evidence, PlainFit plain) =>
        ErrorLevel.Ladder(
            evidence.Observed,
            Tuning.NoiseInflation,
            plain.Energy,
            plain.ErrorSpread,
            Tuning.SignatureErrors,
            Tuning.NoiseFactors
        );

    private Hypothesis WeighSaving(Outflow saving, Rival[] rivals, Projection inflow)
    {
        Explanation explanation = RepairOfBurst(inflow, rivals) ?? AsRepair(Explain(CauseKind.Saving, saving), rivals);
        return new Hypothesis(explanation, saving.LogLikelihood + Tuning.SavingLogRate);
    }

    /// <summary>A burst beside a logger may move little but that logger. Yet no logger's zero draws water.</summary>
    private bool IsLoggersOffset(Rival rival) =>
        rival.Explanation.Origin is { Kind: CauseKind.SensorOffset } origin
        && _site.Pack.IndexOfSensor(origin.Element) is >= 0 and int sensor
        && _site.Pack.Sensors[sensor].Kind != SensorKind.Flow;

    private bool IsMeteredBurst(Projection inflow) =>
        Math.Abs(inflow.Amount) > _residuals.LeastBurstM3s && inflow.ZSquared > Tuning.MeteredBurstZSquared;

    /// <summary>When the inflow falls by a running burst's flow, that burst has stopped, however ill its pressures fit.</summary>
    private Explanation? RepairOfBurst(Projection inflow, Rival[] rivals)
    {
        Rival? repair = rivals.Where(IsEndOfLikeFlow).MinBy(end => Math.Abs(Math.Log(Ratio(end))));
        return repair is not null && IsMeteredBurst(inflow)
            ? repair.Explanation with
            {
                Amount = repair.Prior.Centre,
            }
            : null;

        bool IsEndOfLikeFlow(Rival rival) =>
            rival.Explanation is { IsEnd: true, Origin.Kind: CauseKind.Leak }
            && Math.Abs(Math.Log(Ratio(rival))) < Math.Log(LikeFlowFactor);

        double Ratio(Rival end) => inflow.Amount / (end.Prior.Centre * end.Effect.InflowShare);
    }

    /// <summary>A leak that was placed a little wrongly is repaired at its true place, which its own effect does not quite fit.</summary>
    private Explanation AsRepair(Explanation saving, Rival[] rivals)
    {
        Rival? repair = rivals.Where(IsEndOfLikeLeak).MaxBy(Likeness);
        if (repair is not null && Likeness(repair) > Tuning.RepairLikeness)
        {
            return repair.Explanation with { Amount = repair.Prior.Centre };
        }

        return saving;

        bool IsEndOfLikeLeak(Rival rival) =>
            rival.Explanation is { IsEnd: true, Origin.Kind: CauseKind.Leak }
            && saving.Amount / rival.Prior.Centre is > 0.5 and < 2;

        double Likeness(Rival end) => end.Effect.Likeness(_residuals.EffectOf(saving.Origin));
    }

    /// <summary>That every mode moved on its own, by as much as fits best.</summary>
    private Hypothesis WeighUnexplained(Evidence evidence, BayesFactor bayes, PlainFit plain)
    {
        double square = Dense.Dot(evidence.Observed, evidence.Observed);
        double logLikelihood = UnexplainedShares.Max(share =>
            ErrorLevel.Of(evidence.Observed, Tuning.NoiseInflation, share * square, plain.ErrorSpread).LogLikelihood
        );
        var explanation = new Explanation(new Origin(CauseKind.Unexplained), Math.Sqrt(plain.Energy / 4));
        return new Hypothesis(explanation, Tuning.UnexplainedLogRate + bayes.OfNothing + logLikelihood);
    }

    /// <summary>Where the pressures show that most of a change in the inflow is spread over the district, it is demand.</summary>
    private double InflowSalience(Explanation best, Projection inflow, int start)
    {
        bool explainsInflow = best.Origin.IsOutflow && best.Amount / inflow.Amount > Tuning.LeastExplainedInflowShare;
        int hours = _site.History.End - start;
        return explainsInflow ? Scanner.InflowSalience(inflow, hours, _residuals.Layout.MeanInflowM3s, Tuning) : 0;
    }

    private Explanation Explain(CauseKind kind, Outflow outflow)
    {
        PipeMap pipes = _site.Pack.Pipes;
        double flowM3s = outflow.FlowM3s;
        int most = _site.Effects.Signatures.IsBeyondPack(flowM3s) ? MostPipesOfABurst : MostPipesOfALeak;
        int likeliest = outflow.LikeliestGroup;
        IEnumerable<int> groups = Enumerable.Range(0, Table.GroupCount);
        int[] possible =
        [
            .. groups.Where(group => group == likeliest || outflow.Probabilities[group] > LeastProbability),
        ];
        int[] order = Ranks.Descending(Array.ConvertAll(possible, group => outflow.Probabilities[group]));
        IEnumerable<int> likely = order.Take(most).Select(index => possible[index]);
        Dictionary<string, double> chances = likely.ToDictionary(
            group => pipes.Id(_site.Pack.Plan.Groups[group].MaxBy(pipes.Prior)),
            group => outflow.Probabilities[group]
        );
        return new Explanation(new Origin(kind, Pipes: chances, SignatureFlowM3s: Math.Max(0, flowM3s)), flowM3s);
    }

    private sealed record Hypothesis(Explanation Explanation, double LogOdds);

    /// <summary>The best fit if every effect were known exactly.</summary>
    /// <param name="ZSquared">With the inflow's evidence.</param>
    /// <param name="Energy">The z² of the responses alone, to which the effects' errors are in proportion.</param>
    /// <param name="ErrorSpread">See <see cref="LeakPlaces.ErrorSpread"/>.</param>
    private sealed record PlainFit(double ZSquared, double Energy, double[] ErrorSpread);
}
