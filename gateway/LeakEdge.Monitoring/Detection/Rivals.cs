using LeakEdge.Monitoring.Baseline;
using LeakEdge.Monitoring.State;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Monitoring.Detection;

/// <summary>A hypothesis that competes with a new leak.</summary>
/// <param name="LogRate">How often it happens, as the logarithm of its rate over that of a new leak anywhere.</param>
/// <param name="ErrorWeights">How likely its effect is to be wrong by each of <see cref="MonitorTuning.SignatureErrors"/>.</param>
internal sealed record Rival(
    Explanation Explanation,
    ModeEffect Effect,
    double LogRate,
    AmountPrior Prior,
    IReadOnlyList<double> ErrorWeights
);

internal sealed class Rivals
{
    private const double LargestHeadChangeM = 150;

    /// <summary>The largest offset of a meter, in mean inflows.</summary>
    private const double LargestMeterOffset = 5;

    /// <summary>By this many hours a change may be dated wrongly.</summary>
    private const int DatingHours = 2;

    private readonly SiteContext _site;
    private readonly Residuals _residuals;

    public Rivals(SiteContext site, Residuals residuals)
    {
        _site = site;
        _residuals = residuals;
        IEnumerable<int> channels = residuals.Layout.Inputs.Union(residuals.Layout.Responses);
        Rival[] sensors = [.. channels.Where(channel => channel < site.Pack.Sensors.Count).Select(Offset)];
        var controls = new List<Rival>();
        foreach (string id in site.Pack.Plan.HeadControls)
        {
            Rival control = HeadChange(id);
            if (!control.Effect.Responses.Any(value => Math.Abs(value) > 1e-6))
            {
                continue;
            }

            // A valve with one logger behind it cannot be told from that logger, and the logger is then the one to name.
            int twin = Array.FindIndex(sensors, sensor =>
                sensor.Effect.Likeness(control.Effect) > Tuning.LookAlikeLikeness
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

    /// <summary>An offset of each sensor that is in use, and a change of each valve's or reservoir's head.</summary>
    public IReadOnlyList<Rival> Standing { get; }

    private MonitorTuning Tuning => _site.Tuning;

    /// <summary>A change in, or the end of, each cause that was running before the change began.</summary>
    /// <param name="subject">The known cause that the change is, if any.</param>
    public IEnumerable<Rival> OfKnownCauses(Rise change, Cause? subject)
    {
        Cause[] others =
        [
            .. _residuals.Findings.Causes.Where(cause =>
                cause.Id != subject?.Id && cause is not { ParentId: null, End: not null }
            ),
        ];
        bool hasChangesOfItsOwn = subject is not null && others.Any(other => other.ParentId == subject.Id);
        IEnumerable<Cause> running = others.Where(cause =>
            cause is { ParentId: null, End: null, Exclusion: Exclusion.None, Kind: not CauseKind.Unexplained }
        );
        IEnumerable<Cause> possible = hasChangesOfItsOwn ? [] : running.Where(cause => !IsFaded(cause, change));
        return possible.SelectMany(cause => OfKnownCause(cause, others, change, subject));
    }

    /// <summary>A faint change was probably chance. If it was a fall, its end must not swallow a leak that opens there.</summary>
    private bool IsFaded(Cause cause, Rise change)
    {
        int memoryHours = cause.Kind == CauseKind.Saving ? Tuning.FaintSavingMemoryHours : Tuning.FaintMemoryHours;
        return cause.Salience < Tuning.SureZSquared && change.Start - cause.Rise.Peak > memoryHours;
    }

    private IEnumerable<Rival> OfKnownCause(Cause cause, Cause[] others, Rise change, Cause? subject)
    {
        // What seems to begin while another cause is still rising is most often the misfit of that rise.
        int riseHours = cause.Rise.Peak - cause.Start;
        bool overlaps =
            change.Start <= cause.Rise.Peak + DatingHours && change.Start >= cause.Start - riseHours - DatingHours;
        bool isEarlier = subject is null || subject.ParentId == cause.Id || cause.Id < subject.Id;
        double amount = others.TotalAt(cause.Id, overlaps ? cause.Rise.Peak : change.Start);
        if (amount == 0 || (overlaps && !isEarlier))
        {
            yield break;
        }

        IReadOnlyList<double> errors = cause.Origin.IsOutflow ? Tuning.LeakErrorWeights : Tuning.KnownErrorWeights;
        var known = new Explanation(cause.Origin) { KnownId = cause.Id };
        ModeEffect effect = _residuals.EffectOf(cause.Origin);
        bool isGrowing =
            overlaps
            || IsYoungAndUnplaced(cause, change)
            || others.Any(other => other.RootId == cause.Id && other.IsGrowing);
        double share = isGrowing ? Tuning.GrowthShare : Tuning.ResizeShare;
        var resize = new AmountPrior(AmountPrior.Law.Normal, 0, share * Math.Abs(amount));
        yield return new Rival(known, effect, isGrowing ? Tuning.GrowthLogRate : Tuning.ResizeLogRate, resize, errors);

        // What fell long ago is the normal state by now, and a rise is then a new leak.
        bool canEnd = cause.Kind != CauseKind.Saving || change.Start - cause.Start < Tuning.SavingMemoryHours;
        if (change.IsStep && canEnd && change.Start > cause.Start)
        {
            var end = new AmountPrior(AmountPrior.Law.Normal, -amount, Tuning.EndError * Math.Abs(amount));
            double logRate = IsLastingSaving(cause, change) ? Tuning.SavingEndLogRate : Tuning.EndLogRate;
            yield return new Rival(known with { IsEnd = true }, effect, logRate, end, errors);
        }
    }

    /// <summary>Where pressures can tell one place from another, and the fall has outlasted a long weekend.</summary>
    private bool IsLastingSaving(Cause cause, Rise change) =>
        cause.Kind == CauseKind.Saving
        && _residuals.Space.ModeCount > 0
        && change.Start - cause.Start > Tuning.FaintSavingMemoryHours;

    /// <summary>A meter alone cannot tell a second leak from the first one's growth, and a young leak often grows in steps.</summary>
    private bool IsYoungAndUnplaced(Cause cause, Rise change) =>
        _residuals.Space.ModeCount == 0
        && cause.Kind == CauseKind.Leak
        && cause.Salience >= Tuning.SureZSquared
        && change.Start - cause.Start < Hours.Week;

    private Rival Offset(int index)
    {
        Sensor sensor = _site.Pack.Sensors[index];
        bool isMeter = sensor.Kind == SensorKind.Flow;
        double logRate = isMeter ? Tuning.MeterOffsetLogRate : Tuning.LoggerOffsetLogRate;
        double largest = isMeter ? LargestMeterOffset * _residuals.Layout.MeanInflowM3s : LargestHeadChangeM;
        return OfAnySize(new Origin(CauseKind.SensorOffset, sensor.Id), logRate, largest, Tuning.OffsetErrorWeights);
    }

    private Rival HeadChange(string control)
    {
        var origin = new Origin(CauseKind.HeadChange, control);
        return OfAnySize(origin, Tuning.HeadChangeLogRate, LargestHeadChangeM, Tuning.KnownErrorWeights);
    }

    private Rival OfAnySize(Origin origin, double logRate, double largest, IReadOnlyList<double> errorWeights)
    {
        var prior = new AmountPrior(AmountPrior.Law.Scaleless, 0, largest);
        return new Rival(new Explanation(origin), _residuals.EffectOf(origin), logRate, prior, errorWeights);
    }
}
