// Which K columns of A best explain y, with positive flows q?
//
//     q = (AᵀA)⁻¹·Aᵀy        misfit = yᵀy − qᵀ·Aᵀy
//
// Given K − 1 places with Gram matrix G, one more column a is tried without a new factorisation. With g = Aᵀa and u =
// G⁻¹g,
//
//     its flow = (aᵀy − gᵀq) / (aᵀa − gᵀu)        the others' flows fall by that times u

using LeakEdge.Numerics;

namespace LeakEdge.Methods.Fitting;

/// <param name="Places">Indices of columns.</param>
internal sealed record LeakSet(int[] Places, double[] FlowsM3s, double Misfit);

internal sealed class LeakSets(double[][] columns, double[] target, double mostFlowM3s)
{
    /// <summary>
    /// Up to this many places every pair is tried; beyond it, pairs too are left to the seeded search.
    /// </summary>
    public const int MostPlacesPaired = 3000;

    /// <summary>A fit that needs more than this many times the district's mean demand is a fit to noise.</summary>
    public const double MostDemands = 10;

    private const int Restarts = 60;
    private const int MostSweeps = 8;
    private const int MostCachedRows = 500;

    private readonly double _total = Dense.Dot(target, target);
    private readonly Projection[] _alone =
    [
        .. columns.Select(column => new Projection(Dense.Dot(column, target), Dense.Dot(column, column))),
    ];
    private readonly Dictionary<int, double[]> _gramRows = [];

    public LeakSets(WeightedResiduals residuals, double[][] columns)
        : this(columns, residuals.Values, MostDemands * residuals.Pack.Plan.MeanDemandM3s) { }

    /// <summary>
    /// Each place on its own, in the columns' order. One that would have to take water in gets no flow.
    /// </summary>
    public LeakSet[] Singles() => [.. _alone.Select(Single)];

    /// <summary>
    /// The best sets of <paramref name="count"/> leaks, best first. Of fewer, if more would have to take water in.
    /// </summary>
    public IReadOnlyList<LeakSet> Best(int count, int keep, int seed)
    {
        if (count == 1)
        {
            return [.. Singles().OrderBy(single => single.Misfit).Take(keep)];
        }

        var found = new Shortlist(keep);
        IReadOnlyList<LeakSet> fewer = Best(count - 1, Math.Max(keep, Restarts), seed);
        if (count == 2 && columns.Length <= MostPlacesPaired)
        {
            for (int first = 0; first < columns.Length; first++)
            {
                Extend([first], found);
            }
        }
        else if (fewer[0].Places.Length == count - 1)
        {
            Search(fewer, found, new RandomStream(seed, $"{count} leaks"));
        }

        return found.BestFirst is { Count: > 0 } best ? best : [.. fewer.Take(keep)];
    }

    private LeakSet Single(Projection fit, int place)
    {
        double flow = Math.Clamp(fit.Amount, 0, mostFlowM3s);
        double explained = flow * ((2 * fit.Score) - (flow * fit.Information));
        return new LeakSet([place], [flow], Math.Max(0, _total - explained));
    }

    /// <summary>
    /// Descends from the best smaller sets, and then from the best set so far with two places moved at random.
    /// </summary>
    private void Search(IReadOnlyList<LeakSet> fewer, Shortlist found, RandomStream random)
    {
        LeakSet? best = null;
        for (int start = 0; start < 2 * Restarts; start++)
        {
            LeakSet from = start < Restarts || best is null ? fewer[start % fewer.Count] : best;
            int[] places = [.. from.Places.OrderBy(_ => random.Between(0, 1)).Take(fewer[0].Places.Length)];
            if (start >= Restarts)
            {
                places[0] = (int)random.Between(0, columns.Length);
            }

            bool areDistinct = places.Distinct().Count() == places.Length;
            if (areDistinct && Descend(places, found) is { } reached && !(best?.Misfit <= reached.Misfit))
            {
                best = reached;
            }
        }
    }

    /// <summary>Completes a set, then moves each leak in turn to its best place, until none moves.</summary>
    private LeakSet? Descend(int[] places, Shortlist found)
    {
        LeakSet? current = Extend(places, found);
        if (current is null)
        {
            return null;
        }

        int count = current.Places.Length;
        for (int turn = 0, unmoved = 0; unmoved < count && turn < MostSweeps * count; turn++)
        {
            LeakSet next = Extend(current.Places[1..], found) ?? current;
            unmoved = next.Misfit < current.Misfit * (1 - 1e-9) ? 0 : unmoved + 1;
            current = next;
        }

        return current;
    }

    /// <summary>Tries every place as one more leak, which goes last. Null if none leaves all flows positive.</summary>
    private LeakSet? Extend(int[] places, Shortlist found)
    {
        double[][] rows = Array.ConvertAll(places, GramRow);
        double[] gram = [.. rows.SelectMany(row => places.Select(place => row[place]))],
            scores = Array.ConvertAll(places, place => _alone[place].Score);
        double[] flows = [.. scores],
            overlaps = new double[places.Length],
            shares = new double[places.Length],
            changed = new double[places.Length + 1];
        Dense.Cholesky(gram, places.Length);
        Dense.Solve(gram, flows);
        double before = _total - Dense.Dot(flows, scores);
        LeakSet? best = null;
        for (int place = 0; place < columns.Length; place++)
        {
            for (int other = 0; other < places.Length; other++)
            {
                overlaps[other] = shares[other] = rows[other][place];
            }

            Dense.Solve(gram, shares);
            var added = new Projection(
                _alone[place].Score - Dense.Dot(overlaps, flows),
                _alone[place].Information - Dense.Dot(overlaps, shares)
            );
            double misfit = Math.Max(0, before - added.ZSquared);
            if (
                added.Information <= 1e-10 * _alone[place].Information
                || (best?.Misfit <= misfit && !found.Wants(misfit))
            )
            {
                continue;
            }

            flows.CopyTo(changed, 0);
            Dense.AddScaled(changed.AsSpan(0, places.Length), -added.Amount, shares);
            changed[^1] = added.Amount;
            if (changed.Min() > 0 && changed.Max() <= mostFlowM3s)
            {
                var set = new LeakSet([.. places, place], [.. changed], misfit);
                found.Offer(set);
                best = best?.Misfit <= misfit ? best : set;
            }
        }

        return best;
    }

    private double[] GramRow(int place)
    {
        if (_gramRows.Count >= MostCachedRows)
        {
            _gramRows.Clear();
        }

        return _gramRows.TryGetValue(place, out double[]? row)
            ? row
            : _gramRows[place] = Array.ConvertAll(columns, column => Dense.Dot(column, columns[place]));
    }

    /// <summary>The best few distinct sets.</summary>
    private sealed class Shortlist(int size)
    {
        private readonly PriorityQueue<LeakSet, double> _worstFirst = new();
        private readonly HashSet<string> _kept = [];

        public List<LeakSet> BestFirst =>
            [.. _worstFirst.UnorderedItems.Select(item => item.Element).OrderBy(set => set.Misfit)];

        public bool Wants(double misfit) => _worstFirst.Count < size || misfit < _worstFirst.Peek().Misfit;

        public void Offer(LeakSet set)
        {
            if (Wants(set.Misfit) && _kept.Add(KeyOf(set)))
            {
                _worstFirst.Enqueue(set, -set.Misfit);
                if (_worstFirst.Count > size)
                {
                    _kept.Remove(KeyOf(_worstFirst.Dequeue()));
                }
            }
        }

        private static string KeyOf(LeakSet set) => string.Join(' ', set.Places.Order());
    }
}
