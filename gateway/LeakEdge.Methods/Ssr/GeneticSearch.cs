// A genetic algorithm over leak places, their sizes, valve settings and valve states: tournaments of two, uniform
// crossover, and the best of parents and children survive. Two leaks never share a place (the paper's constraint 5).

using LeakEdge.Numerics;

namespace LeakEdge.Methods.Ssr;

/// <param name="Places">Indices of candidate nodes.</param>
/// <param name="Amounts">
/// Each leak's flow at its node's usual pressure, K·√p; then each PRV's change, as a share of its setting.
/// </param>
/// <param name="Reversed">For each doubtful valve, whether it is the other way than the model says.</param>
internal sealed record Individual(
    int[] Places,
    double[] Amounts,
    bool[] Reversed,
    double Misfit = double.PositiveInfinity
)
{
    /// <summary>The same for two that differ only in their amounts.</summary>
    public string Key =>
        $"{string.Join(' ', Places.Order())}/{string.Concat(Reversed.Select(isReversed => isReversed ? '1' : '0'))}";
}

/// <param name="neighbours">By place: the places that a small mutation may move a leak to.</param>
/// <param name="evaluate">Returns the individual with its misfit, and with its amounts within their bounds.</param>
internal sealed class GeneticSearch(RandomStream random, int[][] neighbours, Func<Individual, Individual> evaluate)
{
    private const double StepChance = 0.35;
    private const double JumpChance = 0.15;
    private const double SizeSpread = 0.1;
    private const double SettingSpread = 0.005;

    /// <summary>The last generation, fittest first.</summary>
    public List<Individual> Evolve(IEnumerable<Individual> founders, int size, int generations)
    {
        List<Individual> population = Survivors(founders.Select(evaluate), size);
        for (int generation = 0; generation < generations; generation++)
        {
            List<Individual> parents = population;
            IEnumerable<Individual> children = Enumerable
                .Range(0, size)
                .Select(_ => Breed(Choose(parents), Choose(parents)));
            population = Survivors(parents.Concat(children.Select(evaluate)), size);
        }

        return population;
    }

    /// <summary>Fills a list of places up to <paramref name="count"/> distinct ones, at random.</summary>
    public int[] Complete(IEnumerable<int> places, int count)
    {
        List<int> distinct = [.. places.Distinct()];
        int place = (int)random.Between(0, neighbours.Length);
        while (distinct.Count < count)
        {
            if (!distinct.Contains(place))
            {
                distinct.Add(place);
                place = (int)random.Between(0, neighbours.Length);
            }

            place = (place + 1) % neighbours.Length;
        }

        return [.. distinct];
    }

    // One of a kind, or the best would soon fill the population with its copies.
    private static List<Individual> Survivors(IEnumerable<Individual> all, int size) =>
        [.. all.OrderBy(one => one.Misfit).DistinctBy(one => one.Key).Take(size)];

    private Individual Choose(List<Individual> fittestFirst) =>
        fittestFirst[(int)Math.Min(random.Between(0, fittestFirst.Count), random.Between(0, fittestFirst.Count))];

    private Individual Breed(Individual mother, Individual father)
    {
        int leaks = mother.Places.Length;
        Individual Either() => random.Chance(0.5) ? mother : father;
        double Mutate(Individual donor, int gene) =>
            gene < leaks
                ? donor.Amounts[gene] * Math.Exp(SizeSpread * random.Gaussian())
                : donor.Amounts[gene] + (SettingSpread * random.Gaussian());
        double flipChance = 0.5 / (1 + mother.Reversed.Length);

        Individual[] donors = [.. mother.Amounts.Select(_ => Either())];
        int[] moved = [.. donors.Take(leaks).Select((donor, leak) => Move(donor.Places[leak]))];
        int[] places = Complete(moved, leaks);
        double[] amounts = [.. donors.Select(Mutate)];
        bool[] reversed =
        [
            .. mother.Reversed.Select((_, valve) => Either().Reversed[valve] ^ random.Chance(flipChance)),
        ];
        return new Individual(places, amounts, reversed);
    }

    private int Move(int place) =>
        random.Chance(JumpChance) ? (int)random.Between(0, neighbours.Length)
        : random.Chance(StepChance) && neighbours[place].Length > 0 ? random.Pick(neighbours[place])
        : place;
}
