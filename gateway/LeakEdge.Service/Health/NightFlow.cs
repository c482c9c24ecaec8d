using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;
using NodaTime;

namespace LeakEdge.Service.Health;

/// <summary>The lowest hourly inflow of one night.</summary>
/// <param name="Date">The local date of the morning.</param>
/// <param name="Hour">The start of the lowest hour.</param>
/// <param name="ExpectedLps">What the monitor expected in that hour; null while it learns.</param>
internal sealed record NightFlow(DateOnly Date, DateTimeOffset Hour, double FlowLps, double? ExpectedLps)
{
    /// <summary>
    /// A night has the hours that start within its local window: one fewer or one more when the clocks change.
    /// </summary>
    public static List<NightFlow> Of(IEnumerable<InflowHour> inflow, SiteSettings settings)
    {
        HealthSettings health = settings.Health;
        IEnumerable<NightFlow> nights =
            from hour in inflow
            let local = Instant.FromDateTimeOffset(hour.Hour).InZone(settings.TimeZone)
            where double.IsFinite(hour.Measured)
            where local.Hour >= health.NightFromHour && local.Hour < health.NightUntilHour
            group hour by local.Date into night
            select From(night.Key, night.MinBy(hour => hour.Measured));
        return [.. nights];
    }

    private static NightFlow From(LocalDate date, InflowHour lowest) =>
        new(
            date.ToDateOnly(),
            lowest.Hour,
            Math.Round(lowest.Measured * 1000, 3),
            double.IsFinite(lowest.Expected) ? Math.Round(lowest.Expected * 1000, 3) : null
        );
}
