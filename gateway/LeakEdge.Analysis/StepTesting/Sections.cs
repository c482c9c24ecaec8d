using LeakEdge.Analysis.Calibration.Inference;
using LeakEdge.Hydraulics;

namespace LeakEdge.Analysis.StepTesting;

/// <summary>The part of a district that loses its supply when some valves are shut.</summary>
/// <param name="Valves">Link indices, in order.</param>
/// <param name="IsDry">By node.</param>
/// <param name="DemandShare">Of the district's customers, by their demand.</param>
internal sealed record Section(int[] Valves, bool[] IsDry, double DemandShare);

/// <summary>
/// Finds the sections that a crew can cut off. A tank supplies as a reservoir does, and water passes a check valve, PRV
/// or pump one way only.
/// </summary>
internal sealed class Sections
{
    /// <summary>Starts × nodes × links, for growing sections.</summary>
    private const double MostWork = 1e8;

    private const int LeastStarts = 4,
        MostStarts = 150;

    private readonly Network _network;
    private readonly double[] _demandShares;
    private readonly bool[] _isOpen;
    private readonly bool[] _isAlwaysDry;

    public Sections(Network network)
    {
        _network = network;
        HashSet<int> operated = [.. network.ControlledLinks()];
        _isOpen =
        [
            .. network.Links.Select(
                (link, index) => link.InitialStatus != LinkStatus.Closed || operated.Contains(index)
            ),
        ];
        _isAlwaysDry = DryNodes(_ => false);
        double[] demands =
        [
            .. network.Nodes.Select((node, index) => _isAlwaysDry[index] ? 0 : Math.Max(0, node.BaseDemand)),
        ];
        double total = Math.Max(1e-12, demands.Sum());
        _demandShares = Array.ConvertAll(demands, demand => demand / total);
    }

    /// <summary>The model's valves that are open and that only isolate.</summary>
    public static int[] IsolatingValves(Network network)
    {
        HashSet<int> operated = [.. network.ControlledLinks()];
        static bool Throttles(Link link) =>
            link.Kind
                is LinkKind.ThrottleControlValve
                    or LinkKind.GeneralPurposeValve
                    or LinkKind.PositionalControlValve;
        return
        [
            .. network.LinksWhere(link => Throttles(link) && link.InitialStatus != LinkStatus.Closed).Except(operated),
        ];
    }

    public Section Behind(IReadOnlyCollection<int> valves) => SectionOf([.. valves.Order()], DryNodes(valves.Contains));

    /// <summary>
    /// Grows a section from each of many starts, always by the node that adds the fewest feeds, and keeps those that
    /// few enough valves enclose.
    /// </summary>
    /// <param name="starts">Nodes, the most wanted first.</param>
    public List<Section> Find(IReadOnlyCollection<int> shuttable, int mostValves, IEnumerable<int> starts)
    {
        HashSet<int> canShut = [.. shuttable];
        int count = (int)Math.Clamp(MostWork / _network.Nodes.Length / _network.Links.Length, LeastStarts, MostStarts);
        Dictionary<string, Section> found = [];
        foreach (int start in starts.Where(node => _network.Nodes[node].IsJunction && !_isAlwaysDry[node]).Take(count))
        {
            bool[] isDry = new bool[_network.Nodes.Length];
            for (int next = start; next >= 0; )
            {
                isDry[next] = true;
                bool[] inside = isDry;
                isDry = DryNodes(link => inside[_network.Links[link].From] || inside[_network.Links[link].To]);
                int[] feeds = FeedsOf(isDry);
                string? key =
                    feeds.Length <= mostValves && feeds.All(canShut.Contains) ? string.Join(' ', feeds) : null;
                if (key is not null && !found.ContainsKey(key))
                {
                    found[key] = SectionOf(feeds, [.. isDry]);
                }

                next = NextNode(feeds, isDry, canShut);
            }
        }

        return [.. found.Values];
    }

    private Section SectionOf(int[] valves, bool[] isDry)
    {
        double share = 0;
        for (int node = 0; node < isDry.Length; node++)
        {
            isDry[node] &= !_isAlwaysDry[node];
            share += isDry[node] ? _demandShares[node] : 0;
        }

        return new Section(valves, isDry, share);
    }

    private int[] FeedsOf(bool[] isDry)
    {
        List<int> feeds = [];
        for (int index = 0; index < _isOpen.Length; index++)
        {
            Link link = _network.Links[index];
            if (isDry[link.From] != isDry[link.To] && Passes(index, isDry[link.To] ? link.From : link.To))
            {
                feeds.Add(index);
            }
        }

        return [.. feeds];
    }

    /// <summary>-1 when only sources are left. A feed that cannot be shut has to be swallowed first.</summary>
    private int NextNode(int[] feeds, bool[] isDry, HashSet<int> canShut)
    {
        int Outer(int feed) => isDry[_network.Links[feed].To] ? _network.Links[feed].From : _network.Links[feed].To;
        int AddedFeeds(int node) =>
            _network
                .LinksAt(node)
                .ToArray()
                .Where(link => _isOpen[link])
                .Sum(link => isDry[_network.Links[link].OtherEnd(node)] ? -1 : 1);
        return feeds
            .Where(feed => _network.Nodes[Outer(feed)].IsJunction)
            .OrderBy(feed => (canShut.Contains(feed), AddedFeeds(Outer(feed))))
            .Select(Outer)
            .FirstOrDefault(-1);
    }

    private bool Passes(int index, int fromNode)
    {
        Link link = _network.Links[index];
        bool isOneWay = link.HasCheckValve || link.Kind == LinkKind.Pump || link.RegulatedNode >= 0;
        return _isOpen[index] && (!isOneWay || link.From == fromNode);
    }

    private bool[] DryNodes(Func<int, bool> isShut)
    {
        bool[] isDry = new bool[_network.Nodes.Length];
        Array.Fill(isDry, true);
        var waiting = new Stack<int>(_network.Sources);
        foreach (int source in _network.Sources)
        {
            isDry[source] = false;
        }

        while (waiting.TryPop(out int node))
        {
            foreach (int link in _network.LinksAt(node))
            {
                int other = _network.Links[link].OtherEnd(node);
                if (isDry[other] && Passes(link, node) && !isShut(link))
                {
                    isDry[other] = false;
                    waiting.Push(other);
                }
            }
        }

        return isDry;
    }
}
