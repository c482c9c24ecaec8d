// Learns a site from its history: the layout, the regression and modes, the shapes, and then the noise.
//
// Two weeks cannot show how a zero creeps over months, so the slow variances start from what transducers are known to
// do. A mode that weighs the pressures by w has the prior |w|² times one transducer's variance.

using System.Numerics.Tensors;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Monitoring.Baseline;

internal sealed class Learner(SiteContext site)
{
    // The priors of the quick noise, as shares of a mode's variance.
    private const double WhiteShare = 0.4;
    private const double FastShare = 0.1;
    private const double PumpRunningShare = 0.1;
    private const double PumpSwitchingShare = 1;

    /// <summary>The least variance that is believed of the inflow's series.</summary>
    private const double LeastInflowVariance = 0.01;

    /// <summary>The most of the hours' freedom that the fit is taken to have used.</summary>
    private const double MostUsedShare = 0.5;

    private readonly ResponseLearner _responses = new(site);

    /// <summary>Null if the history has too little in it.</summary>
    /// <param name="spare">Residuals that are no longer needed.</param>
    public (LearnedModel Model, Residuals Residuals)? Learn(Findings findings, Residuals? spare = null)
    {
        // What passes at the same hour each day is a routine, to be learned. A rare glitch gets little weight anyway.
        Cause[] lastingCauses = [.. findings.Causes.Where(cause => cause.Exclusion != Exclusion.Passing)];
        Findings lasting = findings with { Causes = lastingCauses };
        ChannelLayout? layout = LayoutChooser.Choose(site, lasting);
        if (layout is null || _responses.Learn(layout, lasting) is not { } fitted)
        {
            return null;
        }

        Findings sure = findings with { Causes = Array.FindAll(lastingCauses, IsBeyondNoise) };
        var space = new ModeSpace(site.Pack, fitted);
        var residuals = new Residuals(site, space, sure, spare);
        (double[] ofResponses, double[] ofInflow) = Cores.Both(
            () => LearnResponseVariances(residuals),
            () => LearnInflowVariances(residuals)
        );
        LearnedModel model = space.Model with { ResponseVariances = ofResponses, InflowVariances = ofInflow };
        residuals.Start(model, findings);
        return (model, residuals);
    }

    private double[] LearnResponseVariances(Residuals residuals)
    {
        IEnumerable<int> modes = Enumerable.Range(0, residuals.Space.ModeCount);
        double[] priors = [.. modes.SelectMany(mode => Priors(PressureWeight(residuals.Space.Model, mode)))];
        double[] variances = VarianceLearner.Learn(
            residuals.Responses,
            residuals.ResponseUncertainties,
            site.History.Count,
            priors,
            site.Tuning.HalfLifeHours,
            site.Tuning
        );
        TensorPrimitives.Multiply(variances, Optimism(residuals), variances);
        return variances;
    }

    private double[] LearnInflowVariances(Residuals residuals) =>
        VarianceLearner.Learn(
            residuals.Inflow,
            residuals.InflowUncertainties,
            site.History.Count,
            InflowPriors(residuals),
            site.Tuning.InflowHalfLifeHours,
            site.Tuning
        );

    /// <summary>The fit has used up some of the hours' freedom, so new hours have this many times the variance of those that it was made on.</summary>
    private double Optimism(Residuals residuals)
    {
        int hours = residuals.Responses.Series.Loads.Take(site.History.Count).Count(hour => hour.Weight > 0);
        double effectiveHours = Math.Max(1, Math.Min(hours, 2 * site.Tuning.HalfLifeHours));
        int parameters = new Features(residuals.Layout).Count + residuals.Space.ModeCount;
        double used = Math.Min(MostUsedShare, parameters / effectiveHours);
        return Math.Pow((1 + used) / (1 - used), site.Tuning.Optimism);
    }

    /// <summary>
    /// If every faint change and passing draw were taken off first, the noise would seem ever smaller, and ever more of
    /// it would pass for changes.
    /// </summary>
    private bool IsBeyondNoise(Cause cause) =>
        cause.ZSquared >= site.Tuning.SureZSquared
        || cause.IsDeclared
        || cause.StartsRoutine
        || cause.Exclusion != Exclusion.None;

    /// <summary>|w|².</summary>
    private double PressureWeight(LearnedModel model, int mode)
    {
        int[] channels = model.Layout.Responses;
        var pressures = channels.Index().Where(channel => site.Pack.Plan.KindOf(channel.Item) == SensorKind.Pressure);
        return pressures.Sum(response => Dense.Square(model.Rotation[(mode * channels.Length) + response.Index]));
    }

    private double[] InflowPriors(Residuals residuals)
    {
        ModeSeries series = residuals.Inflow.Series;
        IEnumerable<int> rows = Enumerable.Range(1, site.History.Count - 1).Where(row => series.Loads[row].Weight > 0);
        double scatter = rows.Select(row => Dense.Square(series[row][0][0])).DefaultIfEmpty(1).Median();
        double[] priors = [.. Priors(0).Select(prior => prior * Math.Max(LeastInflowVariance, scatter))];
        double walkADay = site.Tuning.InflowWalkADay * residuals.Layout.MeanInflowM3s / residuals.InflowUnitM3s;
        priors[NoiseSources.LevelWalk] += Dense.Square(walkADay) / Hours.Day;
        return priors;
    }

    /// <summary>For a mode of unit variance.</summary>
    private double[] Priors(double pressureWeight)
    {
        MonitorTuning tuning = site.Tuning;
        double perHour = 1 - Dense.Square(ModeStates.DailyDecay);
        double[] priors = new double[NoiseSources.Count];
        priors.AsSpan(NoiseSources.White, NoiseSources.DayParts).Fill(WhiteShare);
        priors.AsSpan(NoiseSources.Fast, NoiseSources.DayParts).Fill(FastShare);
        priors[NoiseSources.PumpRunning] = PumpRunningShare;
        priors[NoiseSources.PumpSwitching] = PumpSwitchingShare;
        priors[NoiseSources.Daily] =
            perHour * (tuning.DailyShare + (pressureWeight * Dense.Square(tuning.ZeroWanderM)));
        priors[NoiseSources.DailyDemand] = perHour * tuning.DailyShare;
        priors[NoiseSources.LevelWalk] =
            (tuning.WalkShareADay + (pressureWeight * Dense.Square(tuning.ZeroCreepMADay))) / Hours.Day;
        priors[NoiseSources.ShapeWalk] = tuning.WalkShareADay / Hours.Day;
        return priors;
    }
}
