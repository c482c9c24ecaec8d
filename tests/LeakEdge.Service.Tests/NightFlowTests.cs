using LeakEdge.Service.Health;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Storage;
using NodaTime;

namespace LeakEdge.Service.Tests;

public class NightFlowTests
{
    // In Rome, 02:00 to 05:00 is two hours long on 29 March 2026 and four on 25 October.
    [Theory]
    [InlineData(1, 15, 1, 3)]
    [InlineData(7, 15, 0, 2)]
    [InlineData(3, 29, 1, 2)]
    [InlineData(10, 25, 0, 3)]
    public void The_night_follows_the_local_clock(int month, int day, int firstUtcHour, int lastUtcHour)
    {
        var settings = new SiteSettings { Name = "north", TimeZone = DateTimeZoneProviders.Tzdb["Europe/Rome"] };
        var midnight = new DateTimeOffset(2026, month, day, 0, 0, 0, TimeSpan.Zero);
        NightFlow Night(int slope) =>
            Assert.Single(
                NightFlow.Of(
                    Enumerable
                        .Range(-3, 12)
                        .Select(hour => new InflowHour(
                            midnight.AddHours(hour),
                            0.02 + (slope * hour * 0.001),
                            double.NaN
                        )),
                    settings
                )
            );

        Assert.Equal(
            new NightFlow(new DateOnly(2026, month, day), midnight.AddHours(firstUtcHour), 20 + firstUtcHour, null),
            Night(slope: 1)
        );
        Assert.Equal(midnight.AddHours(lastUtcHour), Night(slope: -1).Hour);
    }
}
