// The search for n emitters among the candidate nodes, with PRV settings (±10%) and valve states if they are in doubt.
//
// Solving the network for every individual would take minutes on a town. So each emitter, setting and valve is first
// simulated alone, and the early generations add those effects up, with amounts by bounded least squares. The last
// generations, and the final amounts, are worked out on the nonlinear model.

using LeakEdge.Hydraulics;
using LeakEdge.Methods.Fitting;
using LeakEdge.Methods.Observing;
using LeakEdge.Numerics;

namespace LeakEdge.Methods.Ssr;

internal sealed class EmitterSearch
{
    public const double MostSettingChange = 0.1;

    /// <summary>A leak may exceed the total loss by the largest step of that estimate.</summary>
    private const double MostLosses = 1.5;

    private const int Population = 60;
    private const int Generations = 60;
    private const int SolvedPopulation = 12;
    private const int SolvedGenerations = 6;
    private const int Polished = 4;
    private const int Sweeps = 4;

    private readonly WeightedResiduals _residuals;
    private readonly LeakyModel _model;
    private readonly (int Node, double LeastM3s)[] _candidates;
    private readonly int[] _prvs;
    private readonly int[] _valves;
    private readonly double _lossM3s;
    private readonly double[][] _prvColumns;
    private readonly double[]?[] _valveEffects;
    private readonly RandomStream _random;

    /// <param name="candidates">Each with its minimum detectable leak.</param>
    public EmitterSearch(
        WeightedResiduals residuals,
        LeakyModel model,
        (int Node, double LeastM3s)[] candidates,
        double lossM3s,
        int[] prvs,
        int[] valves,
        int seed
    )
    {
        (_residuals, _model, _candidates) = (residuals, model, candidates);
        (_lossM3s, _prvs, _valves) = (lossM3s, prvs, valves);
        _random = new RandomStream(seed, "emitters");
        double[] Secant(double[]? response, double amount) =>
            Array.ConvertAll(response ?? new double[residuals.Values.Length], value => value / amount);
        double[]? WholeLossAt(int node) => model.Respond(_ => SearchSpace.Open(model, node, lossM3s), lossM3s);
        Columns = [.. candidates.Select(candidate => Secant(WholeLossAt(candidate.Node), lossM3s))];
        _prvColumns = [.. prvs.Select(prv => Secant(model.Respond(_ => Adjust(prv, -0.01), 0), -0.01))];
        _valveEffects = [.. valves.Select(valve => model.Respond(_ => Reverse(valve), 0))];
    }

    /// <summary>By candidate: the weighted effect of each m³/s.</summary>
    public double[][] Columns { get; }

    /// <summary>A population of <paramref name="count"/> leaks each, fittest first, from effects added up.</summary>
    /// <param name="places">The candidates that may be used.</param>
    /// <param name="earlier">Founders; they get further leaks at random if they have too few.</param>
    public List<Individual> Explore(int count, int[] places, IEnumerable<Individual> earlier)
    {
        GeneticSearch search = Over(places, AddUp);
        Individual Founder(IEnumerable<int> kept, bool[] reversed) =>
            new(search.Complete(kept, count), new double[count + _prvs.Length], reversed);
        IEnumerable<Individual> founders =
            count == 1
                ? places.Select((_, place) => Founder([place], new bool[_valves.Length]))
                : Enumerable.Range(0, Population).Select(_ => Founder([], new bool[_valves.Length]));
        IEnumerable<int> KeptPlaces(Individual one) =>
            one.Places.Select(place => Array.IndexOf(places, place)).Where(place => place >= 0).Take(count);
        founders = founders.Concat(earlier.Select(one => Founder(KeptPlaces(one), one.Reversed)));
        return search
            .Evolve(founders, Population, Generations)
            .ConvertAll(one => Renumber(one, place => places[place]));
    }

    /// <summary>The fittest that the nonlinear model makes of a population.</summary>
    public Individual Finish(List<Individual> population, int[] places)
    {
        IEnumerable<Individual> founders = population
            .Take(SolvedPopulation)
            .Select(one => Renumber(one, place => Array.IndexOf(places, place)));
        List<Individual> evolved = Over(places, Solve).Evolve(founders, SolvedPopulation, SolvedGenerations);
        IEnumerable<Individual> polished = evolved
            .Take(Polished)
            .Select(one => Polish(Renumber(one, place => places[place])));
        return polished.MinBy(one => one.Misfit)!;
    }

    public Individual Polish(Individual one)
    {
        (double[] amounts, double misfit) = GaussNewton.Minimise(
            tried => Respond(one with { Amounts = tried }),
            _residuals.Values,
            Unknowns(one)
        );
        return one with { Amounts = amounts, Misfit = misfit };
    }

    public double[]? Respond(Individual one) =>
        _model.Respond(_ => Apply(one), one.Amounts.Take(one.Places.Length).Sum());

    /// <summary>
    /// What each emitter loses on average. That is less than its amount, since a leak lowers its own pressure.
    /// </summary>
    public double[] FlowsOf(Individual one)
    {
        double[] flows = new double[one.Places.Length];
        foreach ((int index, ObservedBlock block) in _model.Blocks.Index())
        {
            bool isSolved = _model.Change(index, _ => Apply(one), one.Amounts.Take(flows.Length).Sum()) is not null;
            HydraulicSolver solver = _model.Solver;
            double FlowAt(int node) => solver.LeakCoefficients[node] * Math.Sqrt(Math.Max(0, solver.Pressure(node)));
            double[] now = isSolved
                ? Array.ConvertAll(one.Places, place => FlowAt(_candidates[place].Node))
                : one.Amounts[..flows.Length];
            Dense.AddScaled(flows, block.Hours / _model.Blocks.Sum(any => any.Hours), now);
        }

        return flows;
    }

    private static Individual Renumber(Individual one, Converter<int, int> number) =>
        one with
        {
            Places = Array.ConvertAll(one.Places, number),
        };

    /// <summary>A search whose places are indices into <paramref name="places"/>.</summary>
    private GeneticSearch Over(int[] places, Func<Individual, Individual> evaluate)
    {
        Network network = _model.Solver.Network;
        Dictionary<int, int> placeAt = places
            .Index()
            .ToDictionary(place => _candidates[place.Item].Node, place => place.Index);
        IEnumerable<int> Around(int node) =>
            network.LinksAt(node).ToArray().Select(link => network.Links[link].OtherEnd(node));
        int[] WithinTwoLinks(int node)
        {
            IEnumerable<int> near = Around(node).Concat(Around(node).SelectMany(Around)).Distinct();
            return
            [
                .. near.Where(other => other != node && placeAt.ContainsKey(other)).Select(other => placeAt[other]),
            ];
        }

        int[][] neighbours = Array.ConvertAll(places, place => WithinTwoLinks(_candidates[place].Node));
        return new GeneticSearch(_random, neighbours, one =>
        {
            Individual judged = evaluate(Renumber(one, place => places[place]));
            return one with { Amounts = judged.Amounts, Misfit = judged.Misfit };
        });
    }

    private Unknown[] Unknowns(Individual one)
    {
        Unknown Leak(double flow, int place) =>
            new(flow, Math.Min(_candidates[place].LeastM3s, _lossM3s), MostLosses * _lossM3s, _lossM3s);
        static Unknown Setting(double change) => new(change, -MostSettingChange, MostSettingChange, MostSettingChange);
        return [.. one.Amounts.Zip(one.Places, Leak), .. one.Amounts.Skip(one.Places.Length).Select(Setting)];
    }

    private Individual AddUp(Individual one)
    {
        int[] reversed = [.. Enumerable.Range(0, _valves.Length).Where(valve => one.Reversed[valve])];
        if (reversed.Any(valve => _valveEffects[valve] is null))
        {
            return one with { Misfit = double.PositiveInfinity };
        }

        double[][] columns = [.. one.Places.Select(place => Columns[place]), .. _prvColumns];
        double[] target = NonNegativeFit.Unexplained(
            _valveEffects!,
            _residuals.Values,
            reversed,
            reversed.Select(_ => 1.0)
        );
        Unknown[] bounds = Unknowns(one);
        double[] free = NonNegativeFit.Unconstrained(columns, target);
        double[] amounts = [.. free.Zip(bounds, (amount, bound) => Math.Clamp(amount, bound.Least, bound.Most))];
        double[] unexplained = NonNegativeFit.Unexplained(columns, target, amounts);

        // Where a bound cut one amount short, the others make up for it.
        for (int turn = 0; turn < Sweeps * amounts.Length && amounts.Length > 1; turn++)
        {
            int gene = turn % amounts.Length;
            double wanted =
                amounts[gene]
                + new Projection(Dense.Dot(columns[gene], unexplained), Dense.Dot(columns[gene], columns[gene])).Amount;
            double allowed = Math.Clamp(wanted, bounds[gene].Least, bounds[gene].Most);
            Dense.AddScaled(unexplained, amounts[gene] - allowed, columns[gene]);
            amounts[gene] = allowed;
        }

        return one with
        {
            Amounts = amounts,
            Misfit = Dense.Dot(unexplained, unexplained),
        };
    }

    private Individual Solve(Individual one)
    {
        Individual bounded = one with
        {
            Amounts = [.. Unknowns(one).Select(unknown => Math.Clamp(unknown.Start, unknown.Least, unknown.Most))],
        };
        return bounded with { Misfit = GaussNewton.Misfit(_residuals.Values, Respond(bounded)) };
    }

    private void Apply(Individual one)
    {
        foreach ((int gene, double amount) in one.Amounts.Index())
        {
            if (gene < one.Places.Length)
            {
                SearchSpace.Open(_model, _candidates[one.Places[gene]].Node, amount);
            }
            else
            {
                Adjust(_prvs[gene - one.Places.Length], amount);
            }
        }

        foreach (int valve in _valves.Where((_, index) => one.Reversed[index]))
        {
            Reverse(valve);
        }
    }

    private void Adjust(int prv, double share) =>
        _model.Solver.SetSetting(prv, _model.Solver.Settings[prv] * (1 + share));

    private void Reverse(int link) =>
        _model.Solver.SetStatus(
            link,
            _model.Solver.Statuses[link] == LinkStatus.Closed ? LinkStatus.Open : LinkStatus.Closed
        );
}
