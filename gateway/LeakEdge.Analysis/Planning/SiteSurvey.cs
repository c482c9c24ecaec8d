using System.Collections.Concurrent;
using LeakEdge.Analysis.Gauges;
using LeakEdge.Hydraulics;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Planning;

/// <param name="Effects">Gauge by leak.</param>
/// <param name="Rows">By gauge.</param>
internal sealed record SurveyedState(float[][] Effects, ScatterRow[] Rows);

/// <summary>
/// All the hydraulics that placing loggers needs: what a sample of leaks, and the customers' scatter, do to every gauge
/// that is or might be fitted. On a large network both leaks and sites are samples, taken evenly along a walk through
/// the mains.
/// </summary>
internal sealed class SiteSurvey
{
    private const int MostLeaks = 512;
    private const int MostSites = 1000;
    private const int MostInlets = 50;
    private const int LeastSites = 2 * Placement.MostLoggers;

    /// <summary>Sites × nodes × states, at four bytes each.</summary>
    private const int MostValues = 60_000_000;

    private readonly ConcurrentDictionary<int, double[][]> _covariances = [];

    /// <param name="sites">The junctions that are free for a logger.</param>
    public SiteSurvey(TypicalDay day, IReadOnlySet<int> sites, Conditions conditions, double leakM3s)
    {
        Network network = day.Network;
        (List<int> nodes, List<int> links) = Walk(network);
        int[] ordered = [.. nodes.Where(sites.Contains)];
        int affordable = Math.Clamp(MostValues / (network.Nodes.Length * day.States.Count), LeastSites, MostSites);
        int count = Math.Min(ordered.Length, affordable);
        int[] inlets = [.. day.FreeSites(LoggerSites.Inlets(network)).Order().Take(MostInlets)];
        IEnumerable<int> sampled = Enumerable
            .Range(0, count)
            .Select(site => ordered[(long)site * ordered.Length / count]);
        Gauges = [.. day.Gauges, .. sampled.Concat(inlets).Select(Gauge.AtJunction)];
        Sites = [.. Enumerable.Range(day.Gauges.Length, count)];
        Inlets = [.. Enumerable.Range(day.Gauges.Length + count, inlets.Length)];

        bool[] isWet = day.WetJunctions();
        bool IsWetPipe(Link link) => link.IsPipe && (isWet[link.From] || isWet[link.To]);
        int[] pipes = [.. links.Where(link => IsWetPipe(network.Links[link]))];
        if (pipes.Length == 0)
        {
            throw new InputException(network.Name, "the model has no pipe under pressure");
        }

        // Each leak stands for a stretch of the walk, with its length and its chance of a leak as the monitor reckons
        // that.
        double LengthM(int link) => network.Links[link].Length;
        double totalM = pipes.Sum(LengthM);
        double Prior(int link) => (0.5 * LengthM(link) / totalM) + (0.5 / pipes.Length);
        int[][] stretches = pipes.Length <= MostLeaks ? [.. pipes.Chunk(1)] : EquallyLikelyStretches(pipes, Prior);
        Priors = [.. stretches.Select(stretch => stretch.Sum(Prior))];
        LengthsM =
        [
            .. stretches.Select(stretch => (float)stretch.Sum(LengthM)),
            .. new float[Confusion.Padded(stretches.Length) - stretches.Length],
        ];

        (int, double)[] leaks = [.. stretches.Select(stretch => (stretch[stretch.Length / 2], leakM3s))];
        var scatter = new Scatter(network, conditions);
        Noise = new InstrumentNoise(conditions, day.MeanDemandM3s);
        States =
        [
            .. day.States.AsParallel().AsOrdered().Select((state, index) => Survey(state, index, leaks, scatter)),
        ];
        OwnCovariances = [.. Gauges.Select((_, gauge) => Covariances(gauge, gauge))];
    }

    /// <summary>Those that the site has, then <see cref="Sites"/>, then <see cref="Inlets"/>.</summary>
    public Gauge[] Gauges { get; }

    /// <summary>The gauges at free sites.</summary>
    public int[] Sites { get; }

    /// <summary>The gauges at the inlets that have no logger, whether or not a logger is allowed there.</summary>
    public int[] Inlets { get; }

    public InstrumentNoise Noise { get; }

    /// <summary>For each gauge, the hydraulic covariance of its rows with each other: state by state.</summary>
    public double[][] OwnCovariances { get; }

    public SurveyedState[] States { get; }

    /// <summary>By leak.</summary>
    public double[] Priors { get; }

    /// <summary>By leak, padded as <see cref="Confusion"/> needs; so are the effects.</summary>
    public float[] LengthsM { get; }

    /// <summary>
    /// For each gauge, the hydraulic covariance of its rows with those of this one: its state by this one's.
    /// </summary>
    public double[][] CovariancesWith(int gauge) =>
        _covariances.GetOrAdd(gauge, added => [.. Gauges.Select((_, other) => Covariances(other, added))]);

    /// <summary>
    /// Depth first from the sources, so that neighbours in each list are mostly neighbours in the street.
    /// </summary>
    private static (List<int> Nodes, List<int> Links) Walk(Network network)
    {
        (List<int> nodes, List<int> links) = ([], []);
        (bool[] seenNodes, bool[] seenLinks) = (new bool[network.Nodes.Length], new bool[network.Links.Length]);
        var stack = new Stack<(int Link, int Node)>(network.Sources.Select(source => (-1, source)));
        while (stack.TryPop(out (int Link, int Node) step))
        {
            if (step.Link >= 0 && !seenLinks[step.Link])
            {
                seenLinks[step.Link] = true;
                links.Add(step.Link);
            }

            if (!seenNodes[step.Node])
            {
                seenNodes[step.Node] = true;
                nodes.Add(step.Node);
                foreach (int link in network.LinksAt(step.Node))
                {
                    stack.Push((link, network.Links[link].OtherEnd(step.Node)));
                }
            }
        }

        return (nodes, links);
    }

    private static int[][] EquallyLikelyStretches(int[] pipes, Func<int, double> priorOf)
    {
        double passed = 0;
        int StretchOf(int link)
        {
            passed += priorOf(link);
            return (int)(MostLeaks * (passed - (priorOf(link) / 2)));
        }

        return [.. pipes.GroupBy(StretchOf).Select(stretch => stretch.ToArray())];
    }

    private double[] Covariances(int one, int other) =>
        [.. States.SelectMany(_ => States, (first, second) => first.Rows[one].HydraulicCovariance(second.Rows[other]))];

    private SurveyedState Survey(TypicalState state, int index, (int, double)[] leaks, Scatter scatter)
    {
        var solver = new HydraulicSolver(state.Point.Network);
        solver.Restore(state.Point);
        var sensitivities = new Sensitivities(solver);
        float[] Padded(float[] row) => [.. row, .. new float[LengthsM.Length - row.Length]];
        float[][] effects = Array.ConvertAll(LeakEffect.Table(state.Point, Gauges, leaks), Padded);
        ScatterRow[] rows = Array.ConvertAll(Gauges, gauge =>
            scatter.RowOf(gauge, index, state.Share, solver, sensitivities)
        );
        return new SurveyedState(effects, rows);
    }
}
