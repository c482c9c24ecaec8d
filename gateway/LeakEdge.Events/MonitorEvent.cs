using System.Text.Json.Serialization;

namespace LeakEdge.Events;

/// <summary>
/// Something that the monitor reports. Its JSON form is documented in docs/events.md and never loses a field.
/// </summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(LeakEvent), "leak")]
[JsonDerivedType(typeof(SensorFaultEvent), "sensor-fault")]
[JsonDerivedType(typeof(SensorSilentEvent), "sensor-silent")]
[JsonDerivedType(typeof(OperationEvent), "operation")]
[JsonDerivedType(typeof(CustomerEvent), "customer")]
[JsonDerivedType(typeof(OldLeakEvent), "old-leak")]
[JsonDerivedType(typeof(ShutValveEvent), "shut-valve")]
internal abstract record MonitorEvent
{
    /// <summary>Unique within a site, and made of letters, digits and hyphens.</summary>
    [JsonPropertyOrder(-6)]
    public required string Id { get; init; }

    /// <summary>Rises with each change worth telling, so that a receiver can ignore repeats.</summary>
    [JsonPropertyOrder(-5)]
    public int Revision { get; init; }

    /// <summary>One sentence for a person.</summary>
    [JsonPropertyOrder(-4)]
    public required string Summary { get; init; }

    /// <summary>When it began, as judged in hindsight.</summary>
    [JsonPropertyOrder(-3)]
    public required DateTimeOffset StartedAt { get; init; }

    /// <summary>The end of the hour whose readings revealed it.</summary>
    [JsonPropertyOrder(-2)]
    public required DateTimeOffset DetectedAt { get; init; }

    [JsonPropertyOrder(-1)]
    public DateTimeOffset? EndedAt { get; init; }
}

/// <summary>A sensor gives wrong values, and is corrected or left out.</summary>
internal sealed record SensorFaultEvent : MonitorEvent
{
    public required string Sensor { get; init; }

    public required SensorFaultMode Fault { get; init; }

    /// <summary>The reading less what the other sensors imply, in m or L/s.</summary>
    public double Error { get; init; }
}

internal enum SensorFaultMode
{
    Jump,
    Drift,
    Stuck,
    Erratic,
}

/// <summary>A sensor that used to give values has given none for a day.</summary>
internal sealed record SensorSilentEvent : MonitorEvent
{
    public required string Sensor { get; init; }
}

/// <summary>The network changed in a way that is no leak. The monitor learns the new state.</summary>
internal sealed record OperationEvent : MonitorEvent
{
    /// <summary>
    /// The valve or reservoir whose setting seems to have changed; null if the change is unexplained or was declared.
    /// </summary>
    public string? Element { get; init; }

    public double? ChangeM { get; init; }

    public Reasons? Reasons { get; init; }
}

/// <summary>
/// Much water is drawn at one place, but at some hours only. It is learned as usual, and sends no crew.
/// </summary>
internal sealed record CustomerEvent : MonitorEvent
{
    public required string Pipe { get; init; }

    public required double FlowLps { get; init; }
}
