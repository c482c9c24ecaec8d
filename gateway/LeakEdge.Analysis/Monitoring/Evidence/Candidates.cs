using System.Numerics.Tensors;
using LeakEdge.Analysis.Monitoring.Tracking;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using static LeakEdge.Analysis.Monitoring.Evidence.AmountPrior;

namespace LeakEdge.Analysis.Monitoring.Evidence;

/// <param name="Explanation">With its rate as its log odds.</param>
/// <param name="Pattern">Point by mode.</param>
internal sealed record Candidate(Explanation Explanation, double[] Pattern, double InflowShare, AmountPrior Prior);

/// <summary>The accounts of a change that compete with a new leak.</summary>
internal sealed class Candidates
{
    // How often each thing happens, as the log of its rate over that of a new leak anywhere.
    private const double EndRate = 0.5;
    private const double SteadyCauseChangeRate = -2;
    private const double GrowingCauseChangeRate = 1;
    public const double SavingRate = -3;
    private const double OneSensorRate = -3.5;
    private const double OneMeterRate = -8;
    private const double OneHeadControlRate = -3;
    public const double UnexplainedRate = -5;

    private const double LargestHeadChangeM = 150;

    private readonly SitePack _pack;
    private readonly Residuals _residuals;

    public Candidates(SitePack pack, Residuals residuals)
    {
        (_pack, _residuals) = (pack, residuals);
        Patterns patterns = residuals.Patterns;
        Candidate[] sensors =
        [
            .. patterns
                .Layout.Inputs.Union(patterns.Layout.Responses)
                .Where(channel => channel < pack.Sensors.Count)
                .Select(sensor =>
                {
                    bool isMeter = pack.Sensors[sensor].Kind == SensorKind.Flow;
                    var offset = new Explanation(CauseKind.SensorOffset, isMeter ? OneMeterRate : OneSensorRate, 0)
                    {
                        Element = pack.Sensors[sensor].Id,
                    };
                    return NewCandidate(offset, patterns.OfSensor(sensor), AnyAmount(isMeter));
                }),
        ];

        // A valve with one logger behind it cannot be told from that logger, and the logger is then the one to name.
        var controls = new List<Candidate>();
        foreach ((int index, string id) in pack.Plan.HeadControls.Index())
        {
            Candidate control = NewCandidate(
                new Explanation(CauseKind.HeadChange, OneHeadControlRate, 0) { Element = id },
                patterns.OfHeadControl(index),
                AnyAmount(isFlow: false)
            );
            int twin =
                control.Pattern.Length == 0
                    ? -1
                    : Array.FindIndex(sensors, sensor =>
                        TensorPrimitives.CosineSimilarity<double>(sensor.Pattern, control.Pattern) > 0.99
                    );
            if (twin >= 0)
            {
                sensors[twin] = sensors[twin] with { Explanation = sensors[twin].Explanation with { LookAlike = id } };
            }
            else
            {
                controls.Add(control);
            }
        }

        Standing = [.. sensors, .. controls];
    }

    /// <summary>Each sensor's offset, and each head control.</summary>
    public Candidate[] Standing { get; }

    /// <summary>Those, and a change in each known cause but the subject.</summary>
    public Candidate[] For(Contrast contrast, bool isAbrupt, Cause? subject) =>
        [.. Standing, .. KnownCandidates(contrast, isAbrupt, subject)];

    public double[] InModes(double[] pattern)
    {
        int modes = _residuals.Patterns.ResponseCount;
        double[] rotated = new double[pattern.Length];
        for (int point = 0; point < _residuals.Patterns.PointCount; point++)
        {
            Dense.Multiply(_residuals.Learned.Noise.Rotation, pattern.Row(point, modes), rotated.Row(point, modes));
        }

        return rotated;
    }

    private IEnumerable<Candidate> KnownCandidates(Contrast contrast, bool isAbrupt, Cause? subject)
    {
        int last = _residuals.History.End - 1;
        foreach (
            Cause cause in _residuals.Causes.Where(cause =>
                cause != subject
                && !cause.IsLeftOut
                && cause.End is null
                && !contrast.IsBlindTo(cause)
                && (cause.Start < contrast.Start || (!isAbrupt && cause.Start < last))
            )
        )
        {
            var known = new Explanation(cause.Kind, 0, 0) { Known = cause, Element = cause.Element };
            Candidate changed = NewCandidate(
                known with
                {
                    LogOdds = cause.IsGrowing ? GrowingCauseChangeRate : SteadyCauseChangeRate,
                },
                (_residuals.Patterns.AsLearned(cause), cause.InflowShare),
                AnyAmount(cause.Kind is CauseKind.Leak or CauseKind.Saving)
            );
            if (cause.Kind != CauseKind.Unexplained)
            {
                yield return changed;
            }

            double amount = cause.AmountAt(last);
            if (isAbrupt && amount != 0)
            {
                yield return changed with
                {
                    Explanation = known with { LogOdds = EndRate, IsEnd = true },
                    Prior = new(Law.Normal, -amount, 0.15 * Math.Abs(amount)),
                };
            }
        }
    }

    private AmountPrior AnyAmount(bool isFlow) =>
        new(Law.Scaleless, 0, isFlow ? 5 * _pack.Plan.MeanDemandM3s : LargestHeadChangeM);

    private Candidate NewCandidate(
        Explanation explanation,
        (double[] Pattern, double InflowShare) effect,
        AmountPrior prior
    ) => new(explanation, InModes(effect.Pattern), effect.InflowShare, prior);
}
