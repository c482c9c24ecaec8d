using LeakEdge.Analysis.Locating;
using LeakEdge.Input;
using LeakEdge.Methods;
using LeakEdge.Methods.Observing;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Simulation;
using LeakEdge.Simulation.Drawing;
using LeakEdge.Simulation.Scenarios;
using NodaTime;

namespace LeakEdge.Analysis.Evaluation;

/// <summary>Which simulated leaks to try, and with which methods.</summary>
internal sealed record EvaluationPlan
{
    public const int MostCases = 10_000;
    public const int MostReferenceDays = 90;
    public const int MostHours = 30 * 24;

    public IReadOnlyList<string> Methods { get; init; } = MethodNames.All;

    public int Cases { get; init; } = 30;

    public int Seed { get; init; } = 1;

    /// <summary>Leak-free days before the leak. With none, the methods are tried against the model only.</summary>
    public int ReferenceDays { get; init; } = 7;

    /// <summary>How long the leak is watched, from midnight.</summary>
    public int Hours { get; init; } = 24;

    /// <summary>m³/s; null for the simulator's usual range.</summary>
    public (double Least, double Most)? Flows { get; init; }

    public Variation Variation { get; init; } = new();

    public Habits Habits { get; init; }
}

/// <summary>
/// Tries each method on the same simulated leaks. Every case has its own errors in the model, demand and noise.
/// </summary>
internal static class Evaluator
{
    /// <param name="progress">Called with the share done, from any thread.</param>
    /// <returns>By case, then against the model before with a reference, then by method.</returns>
    public static IReadOnlyList<CaseScore> Run(SitePack pack, EvaluationPlan plan, Action<double>? progress = null)
    {
        if (
            plan.Cases is < 1 or > EvaluationPlan.MostCases
            || plan.ReferenceDays is < 0 or > EvaluationPlan.MostReferenceDays
            || plan.Hours is < 1 or > EvaluationPlan.MostHours
        )
        {
            throw new InputException(
                $"an evaluation takes 1 to {EvaluationPlan.MostCases} cases, 0 to {EvaluationPlan.MostReferenceDays} "
                    + $"days of reference and 1 to {EvaluationPlan.MostHours} hours of leak"
            );
        }

        if (!pack.HasModel)
        {
            throw new InputException("this site has no model, so no leak can be simulated in it");
        }

        string[] methods = [.. plan.Methods.Select(MethodNames.Check).Distinct()];
        var random = new RandomStream(plan.Seed, "cases");
        int[] seeds = [.. Enumerable.Range(0, plan.Cases).Select(_ => (int)random.Between(0, int.MaxValue))];
        CaseScore[] ScoreCase(int index)
        {
            (SimulatedLeak leak, LocateRequest request) = Simulate(pack, plan, seeds[index]);
            LocateRequest[] requests = request.Reference is null
                ? [request]
                : [request with { Reference = null }, request];
            CaseScore Score(LocateRequest asked, string method) =>
                CaseScore.Of(index + 1, method, asked, leak, TryLocate(method, asked));
            return [.. requests.SelectMany(_ => methods, Score)];
        }

        return [.. Cores.Map(plan.Cases, ScoreCase, progress).SelectMany(scores => scores)];
    }

    /// <summary>
    /// A method can refuse a case, as when the only logger was silent. That is a miss, and not the end of the run.
    /// </summary>
    private static LocateAnswer? TryLocate(string method, LocateRequest request)
    {
        try
        {
            return LocateMethods.Run(method, request);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static (SimulatedLeak Leak, LocateRequest Request) Simulate(SitePack pack, EvaluationPlan plan, int seed)
    {
        var scenario = new Scenario
        {
            Seed = seed,
            Days = plan.ReferenceDays + ((plan.Hours + Hours.Day - 1) / Hours.Day),
            Variation = plan.Variation,

            // The pack's sensors are given, so no barometer can be added.
            Habits = plan.Habits & ~Habits.Barometer,
        };
        var burst = new RandomEvents
        {
            Leaks = 1,
            Flows = plan.Flows,
            QuietDays = plan.ReferenceDays,
            Growing = 0,
            Unrepaired = 1,
        };
        SimulatedLeak leak = burst.AddTo(scenario, pack.Network, pack.Sensors).Leaks[0] with
        {
            Start = scenario.Start.AddDays(plan.ReferenceDays),
        };
        var simulator = new Simulator(pack.Network, pack.Sensors, scenario with { Leaks = [leak] });
        HourlyReadings all = simulator.RunHourly();
        AirPressure.Correct(all);
        int quietHours = plan.ReferenceDays * Hours.Day;
        HourlyReadings? reference = quietHours > 0 ? Slice(all, 0, quietHours) : null;
        DateTimeZone zone = simulator.Scenario.TimeZone ?? DateTimeZone.Utc;
        return (leak, new LocateRequest(pack, Slice(all, quietHours, plan.Hours), reference, zone));
    }

    private static HourlyReadings Slice(HourlyReadings all, int first, int count)
    {
        var part = new HourlyReadings(all.Sensors, all.TimeOf(first), count);
        for (int hour = 0; hour < count; hour++)
        {
            all[first + hour].CopyTo(part[hour]);
        }

        return part;
    }
}
