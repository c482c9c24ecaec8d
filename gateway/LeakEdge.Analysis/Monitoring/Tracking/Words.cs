using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Monitoring.Evidence;
using LeakEdge.Analysis.Pack;
using static System.FormattableString;

namespace LeakEdge.Analysis.Monitoring.Tracking;

/// <summary>The sentences of events.</summary>
internal static class Words
{
    public const string Unsteady =
        "The readings keep changing in ways that the monitor cannot follow, so no crew is advised until they settle. If the network was changed, relearn.";

    public static LeakEvent Summarised(LeakEvent leak, SitePack pack)
    {
        string flow = Invariant($"about {leak.Latest.FlowLps:0.#} L/s"),
            place = pack.Pipes.Describe(leak.Latest.Pipe);
        return leak with
        {
            Summary = leak.Status switch
            {
                LeakStatus.Suspected => $"Leak of {flow}, somewhere in {leak.Latest.Zone}.",
                LeakStatus.Located => Invariant(
                    $"Leak of {flow} near {place}: search {leak.Latest.SearchLengthM:0} m of main."
                ),
                LeakStatus.Repaired =>
                    $"Leak of {flow} {(leak.LocatedAt is null ? "in " + leak.Latest.Zone : "near " + place)} has stopped.",
                _ => leak.Summary,
            },
        };
    }

    public static string Fault(string sensor, SensorFaultMode mode, double error, string unit) =>
        mode switch
        {
            SensorFaultMode.Stuck => $"Sensor {sensor} is stuck on one value, and is left out until it recovers.",
            SensorFaultMode.Drift => Invariant(
                $"Sensor {sensor} has drifted by {error:+0.00;-0.00} {unit}, and is left out until it recovers."
            ),
            _ => Invariant(
                $"Sensor {sensor} has jumped by {error:+0.00;-0.00} {unit}, and is left out until it recovers."
            ),
        };

    public static string Operation(string? element, double? changeM) =>
        element is null
            ? "The readings changed in a way that no single leak explains, as when a valve is turned. The new state is being learned."
            : Invariant($"The head at {element} changed by {changeM:+0.0;-0.0} m. The new state is being learned.");

    public static string Describe(Explanation explanation) =>
        explanation switch
        {
            { Known: { } known } =>
                $"{(explanation.IsEnd ? "the end of" : "a change in")} {known.EventId ?? "a small earlier change"}",
            { Kind: CauseKind.Leak } => "a leak",
            { Kind: CauseKind.Saving } => "a fall in consumption elsewhere",
            { Kind: CauseKind.SensorOffset } => $"a fault of sensor {explanation.Element}",
            { Kind: CauseKind.HeadChange } => $"a change of head at {explanation.Element}",
            _ => "a change in the network, such as a turned valve",
        };
}
