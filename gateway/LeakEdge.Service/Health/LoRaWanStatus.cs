using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Health;

/// <summary>The link to the LoRaWAN network server, and the devices that were heard through it.</summary>
/// <param name="Problem">Why the gateway is not subscribed; null while it is.</param>
internal sealed record LoRaWanStatus(string Broker, string? Problem, IReadOnlyList<LoRaWanDevice> Devices)
{
    /// <summary>The running gateway's own <see cref="Problem"/>, empty for none.</summary>
    public const string ProblemState = "lorawan-problem";

    /// <summary>Null at a site with no network server.</summary>
    public static LoRaWanStatus? Read(Sql sql, LoRaWanSettings? settings, bool isRunning)
    {
        if (settings is null)
        {
            return null;
        }

        string problem = isRunning ? sql.State<string>(ProblemState) ?? "connecting" : "the gateway is not running";
        return new LoRaWanStatus($"{settings.Broker.Address}", problem.Length > 0 ? problem : null, sql.Devices());
    }
}
