// From a probability for each pipe to advice for a crew.
//
//     search area   pipes in order of probability per metre, until they hold the leak nine times in ten
//     first pipe    the one with the most probability within a walk, Σ p·(1 − 0.1·distance / walk)

using System.Collections.Concurrent;
using LeakEdge.Events;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;

namespace LeakEdge.Packs;

/// <summary>Where the pipes are: their zones, groups and distances along the mains.</summary>
internal sealed class PipeMap
{
    /// <summary>What a crew covers from one starting point with a listening stick or a correlator.</summary>
    public const double WalkM = 300;

    public const double SearchAreaProbability = 0.9;

    private const int MostCandidates = 200;
    private const int StartingPipesTried = 80;
    private const double LeastStartingProbability = 1e-4;

    /// <summary>A pipe at the end of the walk counts this much less, so that the middle of a cluster wins a tie.</summary>
    private const double FarDiscount = 0.1;

    /// <summary>A longer comment on a pipe is a note, and not the name of its street.</summary>
    private const int LongestStreetName = 60;

    private readonly Network _network;
    private readonly SitePlan _plan;
    private readonly int[] _groups;
    private readonly int[] _zones;
    private readonly int[] _pipes;
    private readonly double[] _priors;
    private readonly double[] _groupPriors;
    private readonly ConcurrentDictionary<int, (int Link, float DistanceM)[]> _nearby = [];

    public PipeMap(Network network, SitePlan plan)
    {
        _network = network;
        _plan = plan;
        _groups = new int[network.Links.Length];
        _zones = new int[network.Links.Length];
        _priors = new double[network.Links.Length];
        Array.Fill(_groups, -1);
        foreach ((int group, int[] links) in plan.Groups.Index())
        {
            Array.ForEach(links, link => _groups[link] = group);
        }

        foreach ((int index, Zone zone) in plan.Zones.Index())
        {
            Array.ForEach(zone.Pipes, link => _zones[link] = index);
        }

        // Leaks come with length, and with the joints and fittings at which a model's pipes end.
        _pipes = [.. plan.Groups.SelectMany(group => group)];
        double totalM = Math.Max(1e-9, _pipes.Sum(LengthM));
        Array.ForEach(_pipes, link => _priors[link] = (0.5 * LengthM(link) / totalM) + (0.5 / _pipes.Length));
        _groupPriors = [.. plan.Groups.Select(group => group.Sum(Prior))];
    }

    /// <summary>The links that are pipes with water in them.</summary>
    public ReadOnlySpan<int> Wet => _pipes;

    public string Id(int link) => _network.Links[link].Id;

    public double LengthM(int link) => _network.Links[link].Length;

    /// <summary>The chance that a leak is in this pipe, before any reading is seen.</summary>
    public double Prior(int link) => _priors[link];

    /// <summary>The chance that a leak in its group is in this pipe.</summary>
    public double ShareOfGroup(int link) => _priors[link] / _groupPriors[_groups[link]];

    /// <summary>-1 for what is not a pipe with water in it.</summary>
    public int GroupOf(int link) => _groups[link];

    public int GroupOf(string pipe) => _network.FindLink(pipe) is >= 0 and int link ? _groups[link] : -1;

    /// <summary>The id, with the street if the model gives one.</summary>
    public string Describe(string pipe)
    {
        string? comment = _network.FindLink(pipe) is >= 0 and int link ? _network.Links[link].Comment : null;
        return comment is { Length: > 0 and <= LongestStreetName } ? $"{pipe} ({comment})" : pipe;
    }

    public bool AreNear(string one, string other) =>
        (_network.FindLink(one), _network.FindLink(other)) is (>= 0 and int first, >= 0 and int second)
        && Array.Exists(Nearby(first), near => near.Link == second);

    /// <summary>The links within a walk, middle to middle along the mains.</summary>
    public (int Link, float DistanceM)[] Nearby(int link) =>
        _nearby.GetOrAdd(link, from =>
            [.. DistancesFrom(from, WalkM).Select(entry => (entry.Key, (float)entry.Value))]
        );

    /// <summary>Middle to middle along the mains, for every link no further than <paramref name="limitM"/>.</summary>
    public Dictionary<int, double> DistancesFrom(int link, double limitM)
    {
        var distances = new Dictionary<int, double> { [link] = 0 };
        var queue = new PriorityQueue<int, double>([
            (_network.Links[link].From, LengthM(link) / 2),
            (_network.Links[link].To, LengthM(link) / 2),
        ]);
        var seen = new HashSet<int>();
        while (queue.TryDequeue(out int node, out double far) && far <= limitM)
        {
            foreach (int next in seen.Add(node) ? _network.LinksAt(node) : [])
            {
                queue.Enqueue(_network.Links[next].OtherEnd(node), far + LengthM(next));
                if (far + (LengthM(next) / 2) <= limitM)
                {
                    distances.TryAdd(next, far + (LengthM(next) / 2));
                }
            }
        }

        return distances;
    }

    /// <summary>Shares each group's weight among its pipes. Likeliest first.</summary>
    public IReadOnlyList<RankedPipe> Spread(IReadOnlyList<double> groupWeights, IReadOnlyList<double> groupFlowsM3s)
    {
        var pipes = new RankedPipe[_pipes.Length];
        double[] weights = new double[_pipes.Length];
        for (int index = 0; index < pipes.Length; index++)
        {
            int link = _pipes[index];
            int group = _groups[link];
            weights[index] = groupWeights[group] * ShareOfGroup(link);
            pipes[index] = new RankedPipe(link, weights[index], groupFlowsM3s[group]);
        }

        return Array.ConvertAll(Ranks.Descending(weights), index => pipes[index]);
    }

    /// <param name="ranking">Not empty; likeliest first.</param>
    public LeakLocation Locate(IReadOnlyList<RankedPipe> ranking)
    {
        RankedPipe[] pipes = ranking as RankedPipe[] ?? [.. ranking];
        double total = pipes.Sum(pipe => pipe.Weight);
        double[] probabilities = new double[_priors.Length];
        double[] byZone = new double[_plan.Zones.Count];
        foreach (RankedPipe pipe in pipes)
        {
            double probability = total > 0 ? pipe.Weight / total : 1.0 / pipes.Length;
            probabilities[pipe.Link] += probability;
            byZone[_zones[pipe.Link]] += probability;
        }

        RankedPipe first = StartingPipe(pipes, probabilities);
        HashSet<int> area = SearchArea(first.Link, pipes, probabilities);
        return new LeakLocation(
            Id(first.Link),
            Math.Round(1000 * first.FlowM3s, 2),
            _plan.Zones[Array.IndexOf(byZone, byZone.Max())].Name,
            Math.Round(Nearby(first.Link).Sum(near => probabilities[near.Link]), 3),
            [.. pipes.Where(pipe => area.Contains(pipe.Link)).Select(pipe => Id(pipe.Link))],
            Math.Round(area.Sum(LengthM)),
            Candidates(pipes, probabilities, area)
        );
    }

    private RankedPipe StartingPipe(RankedPipe[] ranking, double[] probabilities)
    {
        IEnumerable<RankedPipe> tried = ranking.Take(StartingPipesTried);
        return tried
            .Where((pipe, rank) => rank == 0 || probabilities[pipe.Link] > LeastStartingProbability)
            .MaxBy(WithinWalk);

        double WithinWalk(RankedPipe pipe)
        {
            double sum = 0;
            foreach ((int link, float distanceM) in Nearby(pipe.Link))
            {
                sum += probabilities[link] * (1 - (FarDiscount * distanceM / WalkM));
            }

            return sum;
        }
    }

    private HashSet<int> SearchArea(int firstLink, RankedPipe[] ranking, double[] probabilities)
    {
        double[] perMetre = Array.ConvertAll(ranking, pipe =>
            probabilities[pipe.Link] / Math.Max(1, LengthM(pipe.Link))
        );
        int[] order = Ranks.Descending(perMetre);
        HashSet<int> area = [firstLink];
        double held = 0;
        for (int rank = 0; rank < order.Length && held < SearchAreaProbability; rank++)
        {
            int link = ranking[order[rank]].Link;
            area.Add(link);
            held += probabilities[link];
        }

        return area;
    }

    private PipeCandidate[] Candidates(RankedPipe[] ranking, double[] probabilities, HashSet<int> area)
    {
        const int LeastCandidates = 10;
        const double LeastProbability = 5e-4;
        return [.. ranking.Take(MostCandidates).Where(IsShown).Select(Candidate)];

        bool IsShown(RankedPipe pipe, int rank) =>
            rank < LeastCandidates || probabilities[pipe.Link] >= LeastProbability || area.Contains(pipe.Link);

        PipeCandidate Candidate(RankedPipe pipe) =>
            new(
                Id(pipe.Link),
                Math.Round(probabilities[pipe.Link], 4),
                Math.Round(1000 * pipe.FlowM3s, 3),
                Math.Round(LengthM(pipe.Link), 1)
            );
    }
}
