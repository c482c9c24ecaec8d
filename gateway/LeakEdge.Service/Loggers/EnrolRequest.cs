using LeakEdge.Readings.Sensors;

namespace LeakEdge.Service.Loggers;

/// <param name="Sensors">In the order of the logger's channels.</param>
internal sealed record EnrolRequest(string LoggerId, IReadOnlyList<Sensor> Sensors)
{
    /// <summary>The logger runs on the gateway's own computer and calls over loopback.</summary>
    public bool IsLocal { get; init; }

    /// <summary>The logger is enrolled already, and its old key is to stop working.</summary>
    public bool Replaces { get; init; }

    public string? Pin { get; init; }

    /// <summary>
    /// The band, eu868 or us915, of a logger that reports over LoRaWAN; null for one that calls over Wi-Fi.
    /// </summary>
    public string? LoRaWanRegion { get; init; }

    /// <summary>The EUI on the modem's label. Without one, a locally administered EUI is drawn.</summary>
    public string? DevEui { get; init; }

    /// <summary>More to set at the console, such as the Wi-Fi network.</summary>
    public IReadOnlyList<(string Name, string Value)> Settings { get; init; } = [];
}
