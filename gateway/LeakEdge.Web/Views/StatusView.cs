using System.ComponentModel;
using LeakEdge.Events;
using LeakEdge.Packs;

namespace LeakEdge.Web.Views;

// These records are the API's JSON, and their descriptions its OpenAPI document. Fields may be added, never renamed or
// removed.

internal enum DataSource
{
    Gateway,
    Replay,
    Locate,
}

internal enum MonitorPhase
{
    NoReadings,
    Learning,
    Watching,
    Stale,
    Stopped,
}

[Description("The state of the site at one moment.")]
internal sealed record StatusView
{
    public required string Site { get; init; }

    [Description("Always gateway, except inside a report file.")]
    public required DataSource Source { get; init; }

    [Description("Of LeakEdge.")]
    public string Version { get; } = typeof(StatusView).Assembly.GetName().Version!.ToString(3);

    [Description("The site's IANA zone. Every time in the API is in UTC.")]
    public required string TimeZone { get; init; }

    [Description("By the gateway's clock.")]
    public required DateTimeOffset Now { get; init; }

    [Description(
        "The id of the pack in use; null while it is damaged. The network and its coverage change only with it."
    )]
    public required string? NetworkId { get; init; }

    [Description("Changes whenever the events may have.")]
    public string EventsVersion { get; init; } = "";

    public bool HasLogin { get; init; }

    [Description("What lost water costs, if the settings say.")]
    public double? CostPerM3 { get; init; }

    public string Currency { get; init; } = "";

    public required MonitorView Monitor { get; init; }

    [Description("Each sensor in the last hour analysed.")]
    public required IReadOnlyList<SensorReading> Sensors { get; init; }

    public GatewayView? Gateway { get; init; }

    public CrewScoreView? Crews { get; init; }

    [Description("Those that are enrolled and not revoked.")]
    public IReadOnlyList<LoggerView> Loggers { get; init; } = [];

    [Description("Trouble with the equipment: what is open, then what ended in the last week.")]
    public IReadOnlyList<AlertView> Alerts { get; init; } = [];

    [Description("What a locating method has to say of its answer. Empty, except inside a report file.")]
    public IReadOnlyList<string> Notes { get; init; } = [];
}

internal sealed record MonitorView(
    [property: Description(
        "Only while watching does the absence of leak events mean that there is no leak. Stale: "
            + "the last hour analysed is too long ago."
    )]
        MonitorPhase State,
    [property: Description("From 0 to 1.")] double LearningProgress,
    [property: Description("The start of the oldest hour that is stored.")] DateTimeOffset? FirstHour,
    [property: Description("The start of the last hour analysed.")] DateTimeOffset? LastHour,
    [property: Description("The sensors that hold up the next hour.")] IReadOnlyList<string> WaitingFor,
    [property: Description("Why it is stopped.")] string? Problem
)
{
    [Description("The first hour that has late readings which wait to be analysed.")]
    public DateTimeOffset? LateFrom { get; init; }
}

[Description("How the site's advice has fared over its whole life.")]
internal sealed record CrewScoreView(
    [property: Description("Leaks for which a crew was advised.")] int Advised,
    [property: Description("Leaks with a verdict or a search.")] int Reported,
    int Found,
    [property: Description("Found leaks whose pipe was reported.")] int WithKnownPipe,
    [property: Description("Of those, the ones in the search area as it was first advised.")] int FoundInSearchArea,
    int FalseAlarms,
    [property: Description("Searches that found nothing.")] int SearchedInVain,
    double SearchedM
);

internal sealed record SensorReading(
    string Id,
    [property: Description("m or L/s.")] string Unit,
    double? Measured,
    [property: Description("What it would have read with no leak and no fault.")] double? Expected,
    [property: Description("How far a healthy reading may lie from the expected one: three standard deviations.")]
        double? Band
)
{
    /// <summary>From SI values, with NaN for what is missing.</summary>
    public static SensorReading Of(SitePack pack, int sensor, double measured, double expected, double band)
    {
        (string unit, double perSi) = pack.Plan.DisplayUnitOf(sensor);
        return new(
            pack.Sensors[sensor].Id,
            unit,
            SeriesView.Shown(measured, perSi),
            SeriesView.Shown(expected, perSi),
            SeriesView.Shown(band, perSi)
        );
    }
}

internal sealed record GatewayView(
    [property: Description("up, down or not-configured.")] string Uplink,
    string? UplinkProblem,
    [property: Description("Messages that wait for the uplink.")] int OutboxCount,
    [property: Description("trusted, estimated or unknown.")] string Clock,
    string ClockReason,
    long DiskFreeBytes,
    long DatabaseBytes,
    [property: Description("Why the gateway cannot write. It acknowledges no record meanwhile.")] string? DiskProblem,
    [property: Description("The last night's minimum inflow.")] double? NightFlowLps
);

internal sealed record LoggerView(
    string Id,
    IReadOnlyList<string> Sensors,
    DateTimeOffset? LastContact,
    bool IsSilent,
    bool InAlarm,
    double? BatteryV,
    bool HasLowBattery,
    [property: Description("Its clock less the gateway's, as its last call began.")] long? ClockErrorS,
    [property: Description("Records that it still held after its last upload.")] int Backlog,
    [property: Description("Records that it overwrote before they were sent.")] int DroppedRecords,
    IReadOnlyList<string> Faults
)
{
    [Description("Those of its sensors that the monitor leaves out for wrong values.")]
    public IReadOnlyList<string> SensorsLeftOut { get; init; } = [];

    public bool GivesWrongKey { get; init; }

    [Description("Records that were lost with an earlier gateway, and have not come again.")]
    public int MissingRecords { get; init; }
}

internal sealed record AlertView(
    string Id,
    string Kind,
    [property: Description("The logger or file concerned; empty for the gateway itself.")] string Subject,
    string Summary,
    DateTimeOffset StartedAt,
    DateTimeOffset? EndedAt
);

internal sealed record EventEntry(
    [property: Description("In the form that is sent upstream, with its current figures.")] MonitorEvent Event,
    [property: Description("When someone at the site said that they had seen it.")] DateTimeOffset? AcknowledgedAt
)
{
    [Description("The crew that a hub has put on it.")]
    public string? Crew { get; init; }
}

internal sealed record EventList(
    [property: Description("Open ones first, then the newest.")] IReadOnlyList<EventEntry> Events
);
