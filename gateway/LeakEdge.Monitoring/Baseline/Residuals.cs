using System.Numerics;
using LeakEdge.Monitoring.State;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>Keeps the two filters in step with the history and the findings, under one learned model. It works out again only what has changed.</summary>
internal sealed class Residuals
{
    private readonly SiteContext _site;
    private readonly KnownCauses _known;
    private Vector<double>[] _responseVariances = [];
    private Vector<double>[] _inflowVariances = [];

    /// <param name="spare">An earlier instance that is no longer needed, whose large arrays may be taken over.</param>
    public Residuals(SiteContext site, ModeSpace space, Findings findings, Residuals? spare = null)
    {
        _site = site;
        Space = space;
        Findings = findings;
        site.Effects.Visit(space.Model.Occupancy);
        Regression = new RegressionResiduals(site, space.Model, findings, spare?.Regression);
        Responses = FilterOf(Regression.Responses, spare?.Responses);
        Inflow = FilterOf(Regression.Inflow, spare?.Inflow);
        _known = new KnownCauses(site, space, InflowUnitM3s);
        _known.Update(findings.Causes);
        Regression.Write(site.History.First, findings.Causes);
    }

    public ModeSpace Space { get; }

    public ChannelLayout Layout => Space.Model.Layout;

    public Findings Findings { get; private set; }

    public RegressionResiduals Regression { get; }

    public ModeFilter Responses { get; }

    public ModeFilter Inflow { get; }

    public IReadOnlyList<EffectUncertainty> ResponseUncertainties => [.. _known.All.Select(known => known.Responses)];

    public IReadOnlyList<EffectUncertainty> InflowUncertainties => [.. _known.All.Select(known => known.Inflow)];

    /// <summary>With every known cause taken off.</summary>
    public Runs Runs => new(Responses.Innovations, Inflow.Innovations, Written.From, Written.To, InflowUnitM3s);

    public double InflowUnitM3s => Regression.InflowUnitM3s;

    /// <summary>A greater leak is a burst.</summary>
    public double LeastBurstM3s => _site.Tuning.BurstShare * Layout.MeanInflowM3s;

    private HourRange Written => Regression.Written;

    public ModeEffect EffectOf(Origin origin) => _known.EffectOf(origin);

    /// <summary>While the inlet's meter is silent, a burst's pressures alone are too ill known to make it anything else.</summary>
    public bool IsUnmeteredBurst(Cause? cause) =>
        cause is { Kind: CauseKind.Leak } && cause.Rise.Amount > LeastBurstM3s && !Layout.InflowIsMetered;

    /// <summary>Sets the learned noise and the findings, and filters the whole history.</summary>
    public void Start(LearnedModel model, Findings findings)
    {
        _responseVariances = Lanes.Pack(model.ResponseVariances, NoiseSources.Count, padding: 1);
        _inflowVariances = Lanes.Pack(model.InflowVariances, NoiseSources.Count, padding: 1);
        Update(findings);
        Filter(Written.From);
    }

    /// <summary>Catches up with new hours and new findings.</summary>
    public void Follow(Findings findings)
    {
        if (Update(findings) is int fromHour)
        {
            Filter(fromHour);
        }
    }

    /// <summary>The runs as if some causes of one origin were unknown. They hold until the next call.</summary>
    /// <param name="fromHour">Not after the first of them starts, unless that is before the history.</param>
    public Runs Without(IReadOnlyList<Cause> causes, int fromHour)
    {
        KnownCause[] unknown = [.. causes.Select(_known.Of)];
        ModeEffect effect = EffectOf(causes[0].Origin);
        Vector<double>[] inflow = Lanes.LevelOnly(effect.InflowShare / InflowUnitM3s);
        int row = Math.Max(0, fromHour - Written.From);
        return Runs with
        {
            Responses = Responses.RunWithout([.. unknown.Select(known => known.Responses)], effect.ByVector, row),
            Inflow = Inflow.RunWithout([.. unknown.Select(known => known.Inflow)], inflow, row),
        };
    }

    private static ModeFilter FilterOf(ModeSeries series, ModeFilter? spare) =>
        spare?.Series == series ? spare : new ModeFilter(series, spare);

    /// <summary>The first hour that two sets of findings correct differently.</summary>
    private static int FirstDifference(Findings before, Findings after)
    {
        if (!before.Exclusions.SequenceEqual(after.Exclusions) || !before.ClockShifts.SequenceEqual(after.ClockShifts))
        {
            return int.MinValue;
        }

        var gone = WithOtherEffect(before, after);
        var come = WithOtherEffect(after, before);
        IEnumerable<int> holidays = after.Holidays.Except(before.Holidays);
        return gone.Concat(come).Select(cause => cause.Start).Concat(holidays).DefaultIfEmpty(int.MaxValue).Min();
    }

    /// <summary>The causes of one set of findings that the other lacks, or has with another effect.</summary>
    private static IEnumerable<Cause> WithOtherEffect(Findings one, Findings other)
    {
        Dictionary<int, Cause> others = other.Causes.ToDictionary(cause => cause.Id);
        return one.Causes.Where(cause => !KnownCauses.HasSameEffect(cause, others.GetValueOrDefault(cause.Id)));
    }

    /// <summary>Brings the series up to date, and returns the first hour that changed, if any did.</summary>
    private int? Update(Findings findings)
    {
        History history = _site.History;
        int from = FirstOutdatedHour(history);
        bool hasNewFindings = !ReferenceEquals(findings, Findings);
        if (hasNewFindings)
        {
            from = Math.Min(from, FirstDifference(Findings, findings));
            Findings = findings;
            Regression.Use(findings);
        }

        from = Math.Max(from, history.First);
        if (from == history.First)
        {
            _known.Clear();
        }

        if (hasNewFindings || from == history.First)
        {
            _known.Update(findings.Causes);
        }

        if (from >= history.End)
        {
            return null;
        }

        Regression.Write(from, findings.Causes);
        return from;
    }

    private int FirstOutdatedHour(History history)
    {
        if (history.First != Written.From)
        {
            return history.First;
        }

        // A new hour shows whether the one before it was the edge of a gap.
        return history.End != Written.To ? Written.To - 1 : int.MaxValue;
    }

    private void Filter(int fromHour)
    {
        Responses.Run(_responseVariances, ResponseUncertainties, fromHour - Written.From, _site.History.Count);
        Inflow.Run(_inflowVariances, InflowUncertainties, fromHour - Written.From, _site.History.Count);
    }
}
