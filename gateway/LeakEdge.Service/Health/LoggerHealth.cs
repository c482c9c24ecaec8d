using LeakEdge.Protocol;
using LeakEdge.Service.Collecting;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Health;

/// <summary>One logger, as a person or a script wants to see it.</summary>
/// <param name="Sensors">In the order of its channels.</param>
/// <param name="BatteryV">Null before its first call, and on a board with no battery.</param>
/// <param name="ClockErrorS">Its clock less the gateway's, as its last call began.</param>
/// <param name="Backlog">Records that it still held after its last upload.</param>
/// <param name="HasSettingsPending">The gateway has settings for it that it has not yet confirmed.</param>
internal sealed record LoggerHealth(
    string Id,
    IReadOnlyList<string> Sensors,
    DateTimeOffset EnrolledAt,
    DateTimeOffset? RevokedAt,
    DateTimeOffset? LastContact,
    bool IsSilent,
    bool InAlarm,
    double? BatteryV,
    bool HasLowBattery,
    long? ClockErrorS,
    int Backlog,
    int DroppedRecords,
    int Restarts,
    int Firmware,
    bool HasSettingsPending,
    IReadOnlyList<string> Faults
)
{
    public static List<LoggerHealth> Read(Sql sql)
    {
        var silent = sql.OpenAlerts()
            .Where(alert => alert.Kind == AlertKind.LoggerSilent)
            .Select(alert => alert.Subject)
            .ToHashSet();
        return sql.Loggers().ConvertAll(logger => Of(logger, logger.Contact, silent.Contains(logger.Id)));
    }

    private static LoggerHealth Of(EnrolledLogger logger, LoggerContact contact, bool isSilent) =>
        new(
            logger.Id,
            [.. logger.Channels.Select(channel => channel.Sensor)],
            logger.EnrolledAt,
            logger.RevokedAt,
            contact.At,
            isSilent,
            contact.InAlarm,
            contact.BatteryMillivolts > 0 ? contact.BatteryMillivolts / 1000.0 : null,
            contact.LowAtMillivolts is not null,
            contact.ClockErrorS,
            contact.Backlog,
            contact.DroppedRecords,
            contact.Restarts,
            contact.Firmware,
            logger.Settings.Length > 0 && contact.SettingsId != Reply.SettingsIdOf(logger.Settings),
            contact.Faults
        );
}
