using System.Reflection;
using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Service.Clock;

namespace LeakEdge.Service.Health;

/// <summary>
/// The daily message upstream. It counts the loggers rather than lists them, so its size does not grow with the site.
/// </summary>
internal static class DailySummary
{
    private const int NamesListed = 20;

    public static string Version { get; } =
        typeof(DailySummary)
            .Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!
            .InformationalVersion.Split('+')[0];

    public static string Write(SiteStatus status, DateOnly date, string? packId, WeekOfLosses? losses = null)
    {
        var openLeaks = status
            .OpenLeaks()
            .Select(leak => new
            {
                leak.Id,
                leak.Status,
                leak.Latest.FlowLps,
                leak.WaterLostM3,
            });
        var summary = new
        {
            Kind = "health",
            Id = FormattableString.Invariant($"health-{date:yyyy-MM-dd}"),
            Date = date,
            At = status.Clock.Now,
            Version,
            Pack = packId,
            ClockTrusted = status.Clock.Trust == ClockTrust.Trusted,
            Monitor = new
            {
                Watching = status.Monitor.IsWatching,
                status.State,
                Learned = Math.Round(status.Monitor.LearningProgress, 2),
                status.Monitor.LastHour,
                status.Monitor.Problem,
            },
            status.NightFlow,
            Losses = losses,
            OpenLeaks = openLeaks.Take(NamesListed),
            status.Crews,
            Loggers = DescribeLoggers([.. status.Loggers.Where(logger => logger.RevokedAt is null)]),
            DiskFreeMb = status.Disk.FreeBytes / 1_000_000,
            DatabaseMb = status.Disk.DatabaseBytes / 1_000_000,
            Outbox = status.OutboxCount,
        };
        return JsonSerializer.Serialize(summary, EventJson.Options);
    }

    private static object DescribeLoggers(LoggerHealth[] loggers)
    {
        LoggerHealth[] low = [.. loggers.Where(logger => logger.HasLowBattery)];
        var revisions = loggers.Where(logger => logger.LastContact is not null).CountBy(logger => logger.Firmware);
        return new
        {
            Enrolled = loggers.Length,
            Silent = loggers.Count(logger => logger.IsSilent),
            LowBattery = low.Length,
            Faulty = loggers.Count(logger => logger.Faults.Count > 0),
            LowestBatteryV = loggers.Min(logger => logger.BatteryV),
            Batteries = low.Select(logger => new { Logger = logger.Id, logger.BatteryV }).Take(NamesListed),
            Firmware = revisions.Select(count => new { Revision = count.Key, Loggers = count.Value }).Take(NamesListed),
            Troubled = loggers.Where(NeedsAttention).Select(logger => logger.Id).Take(NamesListed),
        };
    }

    private static bool NeedsAttention(LoggerHealth logger) =>
        logger.IsSilent
        || logger.HasLowBattery
        || logger.Faults.Count > 0
        || logger.GivesWrongKey
        || logger.SensorsLeftOut.Count > 0;
}
