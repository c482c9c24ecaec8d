namespace LeakEdge.Hub.Messages;

/// <summary>
/// What the hub reads of a gateway's message. The payload is kept whole beside it, so fields and kinds that a later
/// gateway adds are not lost.
/// </summary>
internal abstract record Message(string Site)
{
    /// <summary>The latest time that the message itself mentions, if any.</summary>
    public DateTimeOffset? At { get; init; }
}

/// <param name="RepeatedAt">Set in the daily repeat of a leak, whose figures are newer than its revision.</param>
/// <param name="Leak">Null for an event that gives a crew nothing to search for.</param>
internal sealed record EventMessage(
    string Site,
    string Id,
    string Kind,
    long Revision,
    DateTimeOffset? RepeatedAt,
    DateTimeOffset? StartedAt,
    DateTimeOffset? EndedAt,
    bool IsOpen,
    LeakFigures? Leak,
    string Json
) : Message(Site);

/// <summary>A leak as it is now known, as opposed to when the crew was advised.</summary>
internal sealed record LeakFigures(string Status, double FlowLps)
{
    public DateTimeOffset? LocatedAt { get; init; }

    public double? WaterLostM3 { get; init; }

    public double? NearbyProbability { get; init; }

    public double? SearchLengthM { get; init; }

    public string? Pipe { get; init; }

    public string? Street { get; init; }

    public Position? Position { get; init; }

    public string? Verdict { get; init; }
}

/// <summary>In WGS 84.</summary>
internal readonly record struct Position(double Longitude, double Latitude);

internal sealed record AlertMessage(
    string Site,
    string Id,
    string Kind,
    long Revision,
    DateTimeOffset? StartedAt,
    DateTimeOffset? EndedAt,
    string Json
) : Message(Site);

/// <param name="OpenLeaks">As the summary lists them.</param>
/// <param name="ListsAllLeaks">Whether a leak that it leaves out is over.</param>
internal sealed record SummaryMessage(
    string Site,
    DateOnly Date,
    long Revision,
    SummaryFigures Figures,
    IReadOnlyList<ListedLeak> OpenLeaks,
    bool ListsAllLeaks,
    string Json
) : Message(Site);

internal sealed record SummaryFigures(
    double? NightFlowLps,
    double? ExpectedLps,
    double? LossesM3PerDay,
    double? CostPerM3,
    string? Currency,
    Position? Position
);

internal sealed record ListedLeak(string Id, string Status, double FlowLps, double? WaterLostM3);

internal sealed record StatusMessage(string Site, string State, string? Problem) : Message(Site)
{
    public const string Online = "online";

    /// <summary>The will, which the broker sends and not the gateway.</summary>
    public const string Offline = "offline";
}

internal sealed record ReceiptMessage(string Site, string Order, string? Refusal) : Message(Site);

/// <param name="Topic">What follows the site's name. This release does not know it.</param>
internal sealed record OtherMessage(string Site, string Topic, string Json) : Message(Site);

/// <summary>
/// A message that cannot be used. It is put on record and acknowledged, so that it holds up no other.
/// </summary>
internal sealed record UnreadableMessage(string Topic, string Cause, string Excerpt) : Message(Site: "");
