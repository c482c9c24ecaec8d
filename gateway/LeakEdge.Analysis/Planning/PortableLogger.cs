// Where one more logger would best split an open leak's search area. A logger fitted now has no leak-free past, so the
// model must say what it would have read, and the model's errors count as noise: see AddedLoggers. For each site,
//
//     draw a leak i from the candidates, and noise n        P(j) ∝ P_before(j) · exp(−|u_i + n − u_j|² / 2)
//
// with u the leaks' whitened effects on the new logger. The site's score is the mean length of the search area under P.
// Every site meets the same draws.

using LeakEdge.Analysis.Gauges;
using LeakEdge.Events;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Simulation.District;

namespace LeakEdge.Analysis.Planning;

/// <param name="Street">Null if the model names none.</param>
/// <param name="SearchLengthM">What is expected to be left to search, once the logger has been read.</param>
internal sealed record LoggerAdvice(string Junction, string? Street, bool IsHydrant, double SearchLengthM);

internal static class PortableLogger
{
    /// <summary>A site that leaves more than this share of the search is not worth the visit.</summary>
    public const double WorthwhileShare = 0.9;

    private const int MostSitesTried = 150;
    private const int Draws = 160;

    /// <summary>
    /// The best sites first. None if no logger would shorten the search by a tenth, or the pack lacks the pipes.
    /// </summary>
    /// <param name="sites">Where a logger may go; by default <see cref="LoggerSites.Usual"/>.</param>
    public static IReadOnlyList<LoggerAdvice> Advise(
        SitePack pack,
        LeakLocation location,
        int count = 3,
        IReadOnlyList<int>? sites = null,
        Conditions? conditions = null
    )
    {
        double worthwhileM = WorthwhileShare * location.SearchLengthM;
        IReadOnlyList<LoggerAdvice> bestFirst = Score(pack, location, sites, conditions);
        return [.. bestFirst.TakeWhile(site => site.SearchLengthM <= worthwhileM).Take(count)];
    }

    /// <summary>The free sites nearest to the candidates, best first.</summary>
    public static IReadOnlyList<LoggerAdvice> Score(
        SitePack pack,
        LeakLocation location,
        IReadOnlyList<int>? sites = null,
        Conditions? conditions = null
    )
    {
        conditions ??= new Conditions();
        conditions.Check();
        var suspects = new Suspects(pack, location);
        if (suspects.Count < 2)
        {
            return [];
        }

        Network network = pack.Network;
        var day = TypicalDay.Of(pack);
        NearestSites nearest = suspects.Distances;
        HashSet<int> free = day.FreeSites(sites ?? LoggerSites.Usual(network));
        IEnumerable<int> reachable = free.Where(node => double.IsFinite(nearest.MetresFrom(node)));
        int[] tried = [.. reachable.OrderBy(nearest.MetresFrom).ThenBy(nearest.SiteOf).Take(MostSitesTried)];
        var added = new AddedLoggers(
            [.. day.States.Select(state => (state.Point, state.Share))],
            suspects.Nearest(day.Gauges),
            [.. tried.Select(Gauge.AtJunction)],
            suspects,
            conditions,
            day.MeanDemandM3s
        );

        var random = new RandomStream(1, "portable logger");
        Draw NextDraw(int number) =>
            new(suspects.AtQuantile((number + 0.5) / Draws), [.. day.States.Select(_ => random.Gaussian())]);
        Draw[] draws = [.. Enumerable.Range(0, Draws).Select(NextDraw)];

        // The candidates may be only the likeliest part of a wide area; the whole is taken to shrink as they do.
        double scale = location.SearchLengthM / suspects.SearchLengthM(suspects.Probabilities);
        LoggerAdvice Judge(int node, int site)
        {
            double[][] effects = added.Whiten([site]).Effects;
            double afterM = draws.Average(draw => SearchAfterM(suspects, effects, draw));
            double searchM = Math.Round(Math.Min(location.SearchLengthM, scale * afterM));
            Node junction = network.Nodes[node];
            return new LoggerAdvice(
                junction.Id,
                LoggerSites.StreetAt(network, node),
                LoggerSites.IsHydrant(junction),
                searchM
            );
        }

        return [.. tried.Select(Judge).OrderBy(advice => advice.SearchLengthM)];
    }

    private static double SearchAfterM(Suspects suspects, double[][] effects, Draw draw)
    {
        double[] seen = [.. effects[draw.Leak].Zip(draw.Noise, (effect, noise) => effect + noise)];
        return suspects.SearchLengthM(suspects.After(effects, seen));
    }

    /// <summary>One of the suspects, and the noise in each typical state.</summary>
    private sealed record Draw(int Leak, double[] Noise);
}
