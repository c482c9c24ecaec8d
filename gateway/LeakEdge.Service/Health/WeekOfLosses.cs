using LeakEdge.Analysis.Losses;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Service.Sites;

namespace LeakEdge.Service.Health;

/// <summary>
/// The newest week's losses, as the daily summary sends them. A figure that the settings do not allow is null.
/// </summary>
internal sealed record WeekOfLosses(DateOnly From, DateOnly To, int Nights)
{
    public double? MinimumNightFlowLps { get; init; }

    public double? NightLeakageLps { get; init; }

    public double? RealLossesM3PerDay { get; init; }

    public double? RealLossesLowM3PerDay { get; init; }

    public double? RealLossesHighM3PerDay { get; init; }

    public double? M3PerKmPerDay { get; init; }

    public double? LitresPerConnectionPerDay { get; init; }

    public double? WorthSearchingLps { get; init; }

    public double? Ili { get; init; }

    public double? CostPerM3 { get; init; }

    public string? Currency { get; init; }

    public double? CostPerDay { get; init; }

    /// <summary>Null if none of the last seven nights gave a figure.</summary>
    public static WeekOfLosses? Of(Site site, SitePack? pack, LossSettings settings, DateOnly today)
    {
        LossWeek? week;
        try
        {
            // The week before lends the pressures of hours that are missing.
            LossReport? report = pack is null ? null : SiteLosses.Report(site, pack, settings, weeks: 2);
            week = report?.Weeks is [.., var newest] ? newest : null;
        }
        catch (InputException)
        {
            // The summary must go out all the same; `leakedge losses` says what is wrong.
            return null;
        }

        if (week is null || week.To <= today.AddDays(-7))
        {
            return null;
        }

        static double? Brief(double? value) => value is { } number ? Math.Round(number, 2) : null;
        double? Value(LossFigure figure) => Brief(week.Of(figure)?.Value);
        return new WeekOfLosses(week.From, week.To, week.Nights)
        {
            MinimumNightFlowLps = Value(LossFigure.NightFlow),
            NightLeakageLps = Value(LossFigure.NightLeakage),
            RealLossesM3PerDay = Value(LossFigure.RealLosses),
            RealLossesLowM3PerDay = Brief(week.Of(LossFigure.RealLosses)?.Low),
            RealLossesHighM3PerDay = Brief(week.Of(LossFigure.RealLosses)?.High),
            M3PerKmPerDay = Value(LossFigure.PerKilometre),
            LitresPerConnectionPerDay = Value(LossFigure.PerConnection),
            WorthSearchingLps = Value(LossFigure.WorthSearching),
            Ili = Value(LossFigure.Ili),
            CostPerM3 = settings.CostPerM3,
            Currency = settings.CostPerM3 is null ? null : settings.Currency,
            CostPerDay = Value(LossFigure.Cost),
        };
    }
}
