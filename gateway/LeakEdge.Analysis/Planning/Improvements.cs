using LeakEdge.Analysis.Gauges;
using LeakEdge.Packs;

namespace LeakEdge.Analysis.Planning;

/// <summary>One more logger, and the mean search that it would leave.</summary>
internal sealed record FurtherLogger(string Junction, double SearchLengthM);

/// <summary>What each way of spending more on a layout would do to its mean search.</summary>
/// <param name="AnotherSite">The best of the allowed sites; null if none is free.</param>
/// <param name="AtInlet">
/// Just below a PRV or a reservoir, where it shows how the source's head wanders; null if each has a logger.
/// </param>
/// <param name="BetterTransducersM">With <see cref="Conditions.WithBetterTransducers"/> in every logger.</param>
internal sealed record Improvements(
    double SearchLengthM,
    FurtherLogger? AnotherSite,
    FurtherLogger? AtInlet,
    double BetterTransducersM
)
{
    /// <summary>The lengths are estimates, so an advantage under this share of the search is none.</summary>
    private const double LeastAdvantage = 0.02;

    public bool InletGainsMore => AtInlet is not null && GainsMore(AtInlet.SearchLengthM);

    public bool TransducersGainMore => GainsMore(BetterTransducersM);

    /// <summary>For the sensors that a pack has, and the usual sites.</summary>
    public static Improvements Of(SitePack pack, Conditions conditions)
    {
        conditions.Check();
        var day = TypicalDay.Of(pack);
        HashSet<int> sites = day.FreeSites(LoggerSites.Usual(pack.Network));
        var survey = new SiteSurvey(day, sites, conditions, conditions.LeakM3s ?? pack.UsualLeakM3s);
        return Of(day, survey, [.. Enumerable.Range(0, day.Gauges.Length)], conditions);
    }

    /// <param name="fitted">Indices into the survey's gauges.</param>
    public static Improvements Of(TypicalDay day, SiteSurvey survey, int[] fitted, Conditions conditions)
    {
        var layout = new TrialLayout(survey, fitted);
        IEnumerable<Gauge> loggers = fitted.Select(gauge => survey.Gauges[gauge]).Where(gauge => gauge.IsPressure);
        HashSet<int> logged = [.. loggers.Select(logger => logger.Node)];
        FurtherLogger? BestOf(IEnumerable<int> gauges)
        {
            int[] free = [.. gauges.Where(gauge => !logged.Contains(survey.Gauges[gauge].Node))];
            return free.Length > 0 && layout.Best(free) is var (gauge, lengthM)
                ? new FurtherLogger(day.Network.Nodes[survey.Gauges[gauge].Node].Id, lengthM)
                : null;
        }

        var better = new InstrumentNoise(conditions.WithBetterTransducers(), day.MeanDemandM3s);
        return new Improvements(
            layout.SearchLengthM(),
            BestOf(survey.Sites),
            BestOf(survey.Inlets),
            new TrialLayout(survey, fitted, better).SearchLengthM()
        );
    }

    private bool GainsMore(double lengthM) =>
        lengthM < (AnotherSite?.SearchLengthM ?? SearchLengthM) - (LeastAdvantage * SearchLengthM);
}
