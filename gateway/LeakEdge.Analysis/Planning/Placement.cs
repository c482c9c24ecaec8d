using LeakEdge.Analysis.Gauges;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation;

namespace LeakEdge.Analysis.Planning;

/// <param name="SearchLengthM">The mean length of main to search, with this logger and those before it.</param>
internal sealed record PlacedLogger(Sensor Sensor, string? Street, double SearchLengthM);

/// <summary>
/// Logger sites that make the expected search short. They are chosen one at a time, then each is moved to the best
/// place given the others, since the first choices were made nearly blind.
/// </summary>
/// <param name="SearchLengthBeforeM">With the existing sensors alone.</param>
/// <param name="Loggers">The most useful first.</param>
/// <param name="Next">What more would gain, once these are fitted.</param>
internal sealed record Placement(
    double LeakM3s,
    double SearchLengthBeforeM,
    IReadOnlyList<PlacedLogger> Loggers,
    Improvements Next
)
{
    public const int MostLoggers = 100;

    private const int MostRounds = 3;

    /// <summary>
    /// With many loggers a move gains little and costs much, so the rounds stop after this many tries.
    /// </summary>
    private const int MostMovesTried = 48;

    /// <summary>A meter on each inlet and pump, and each tank's level.</summary>
    public static Sensor[] UsualMeters(Network network) =>
        [.. SpreadLayout.Choose(network, 1).Where(sensor => sensor.Kind != SensorKind.Pressure)];

    /// <param name="existing">Meters, levels and loggers that stay.</param>
    /// <param name="allowed">Junctions; by default <see cref="LoggerSites.Usual"/>.</param>
    /// <exception cref="InputException">There is no room for so many, or the sensors do not fit the model.</exception>
    public static Placement Choose(
        Network network,
        IReadOnlyList<Sensor> existing,
        int count,
        IReadOnlyList<int>? allowed = null,
        Conditions? conditions = null,
        Action<double>? progress = null
    )
    {
        conditions ??= new Conditions();
        conditions.Check();
        if (count is < 1 or > MostLoggers || existing.Count + count > SitePlan.MostSensors)
        {
            throw new InputException(
                $"from 1 to {MostLoggers} loggers can be placed at once, "
                    + $"and a site can have at most {SitePlan.MostSensors} sensors"
            );
        }

        var day = TypicalDay.Of(network, existing);
        HashSet<int> sites = day.FreeSites(allowed ?? LoggerSites.Usual(network));
        if (sites.Count < count)
        {
            throw new InputException(
                $"only {sites.Count} of the allowed junctions are free and under pressure, which is too few for {count} loggers"
            );
        }

        double leakM3s = conditions.LeakM3s ?? (SitePack.UsualLeakShare * day.MeanDemandM3s);
        var survey = new SiteSurvey(day, sites, conditions, leakM3s);
        int[] fitted = [.. Enumerable.Range(0, day.Gauges.Length)];
        int moves = count > 1 ? Math.Min(MostRounds * count, MostMovesTried) : 0,
            steps = 0;
        void Stepped() => progress?.Invoke((double)++steps / (count + moves));

        List<int> chosen =
        [
            .. OneAtATime(new TrialLayout(survey, fitted), survey.Sites, count, Stepped).Select(step => step.Gauge),
        ];
        MoveInTurn(survey, fitted, chosen, moves, Stepped);

        var layout = new TrialLayout(survey, fitted);
        double beforeM = layout.SearchLengthM();
        PressureReference reference =
            conditions.AreSealed == true ? PressureReference.Sealed : PressureReference.Vented;
        PlacedLogger Describe((int Gauge, double SearchLengthM) step, string id)
        {
            int node = survey.Gauges[step.Gauge].Node;
            var sensor = new Sensor(id, SensorKind.Pressure, network.Nodes[node].Id, "m") { Reference = reference };
            return new PlacedLogger(sensor, LoggerSites.StreetAt(network, node), step.SearchLengthM);
        }

        PlacedLogger[] loggers = [.. OneAtATime(layout, chosen, count, null).Zip(FreeIds(network, existing), Describe)];
        Improvements next = Improvements.Of(day, survey, [.. fitted, .. chosen], conditions);
        return new Placement(leakM3s, beforeM, loggers, next);
    }

    /// <summary>Moves each chosen logger to the best site given the others, until a whole round moves none.</summary>
    private static void MoveInTurn(SiteSurvey survey, int[] fitted, List<int> chosen, int mostMoves, Action stepped)
    {
        int[] free = survey.Sites;
        for (int move = 0, unmoved = 0; move < mostMoves && unmoved < chosen.Count; move++)
        {
            int oldest = chosen[0];
            chosen.RemoveAt(0);
            var others = new TrialLayout(survey, [.. fitted, .. chosen]);
            int best = others.Best(free.Except(chosen)).Gauge;
            chosen.Add(best);
            unmoved = best == oldest ? unmoved + 1 : 1;
            stepped();
        }
    }

    private static IEnumerable<string> FreeIds(Network network, IReadOnlyList<Sensor> existing) =>
        Enumerable
            .Range(1, int.MaxValue)
            .Select(number => $"logger-{number}")
            .Where(id => network.FindLink(id) < 0 && network.FindNode(id) < 0)
            .Except(existing.Select(sensor => sensor.Id), StringComparer.OrdinalIgnoreCase);

    private static List<(int Gauge, double SearchLengthM)> OneAtATime(
        TrialLayout layout,
        IReadOnlyList<int> free,
        int count,
        Action? stepped
    )
    {
        var steps = new List<(int Gauge, double SearchLengthM)>();
        while (steps.Count < count)
        {
            steps.Add(layout.Best(free.Except(steps.Select(step => step.Gauge))));
            layout.Add(steps[^1].Gauge);
            stepped?.Invoke();
        }

        return steps;
    }
}
