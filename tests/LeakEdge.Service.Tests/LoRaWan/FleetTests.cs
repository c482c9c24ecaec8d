using LeakEdge.Logger;
using LeakEdge.Logger.Sim;
using LeakEdge.Protocol;
using Xunit.Abstractions;

namespace LeakEdge.Service.Tests.LoRaWan;

/// <summary>The figures of docs/lorawan.md are this test's output.</summary>
public class FleetTests(ITestOutputHelper output)
{
    private const int LoggerCount = 33,
        OutageFrom = 48,
        OutageUntil = 72,
        BurstHour = 110,
        End = 120;

    [Fact]
    public void Thirty_three_loggers_deliver_every_hour_once_through_loss_and_an_outage_within_the_duty_cycle_at_SF12()
    {
        using var district = new RadioDistrict();
        SimulatedNetworkServer network = district.Network;
        network.Loss = 0.3;
        for (int number = 0; number < LoggerCount; number++)
        {
            district.Install();
            district.RunTo((number + 1) / 2.0);
        }

        district.RunTo(OutageFrom);
        network.IsUp = false;
        district.RunTo(OutageUntil);
        network.IsUp = true;
        district.RunTo(BurstHour - 1);
        List<double> alarmMinutes = Burst(district);
        district.RunTo(End);

        int lastHours = district.RunUntilDelivered(mostHours: 72);

        Report(district, alarmMinutes, End + lastHours);
        district.AssertDelivered(newestExcused: lastHours);
        Assert.All(Enumerable.Range(0, LoggerCount), district.AssertHoursAreTrue);
        Assert.All(network.Uplinks.Concat(network.Downlinks), use => Assert.InRange(use.Payload.Length, 0, 45));
        Assert.InRange(
            network.Uplinks.GroupBy(use => use.DevEui).Max(SimulatedNetworkServer.BusiestHourSeconds),
            1,
            36
        );
        Assert.InRange(SimulatedNetworkServer.BusiestHourSeconds(network.Downlinks), 1, 36);
        Assert.All(district.Loggers, logger => Assert.Equal(0, logger.Board.Modem.DutyCycleRefusals));
        Assert.Equal(1, network.LongestQueue);
        Assert.Equal(LoggerCount, alarmMinutes.Count);
        Assert.InRange(alarmMinutes.Min(), 20, 35);
    }

    private static double Share(List<double> values, double share) =>
        values.Order().ElementAt((int)(share * (values.Count - 1)));

    /// <summary>Returns the minutes from a burst until the gateway has heard each logger's alarm.</summary>
    private static List<double> Burst(RadioDistrict district)
    {
        // The profile's own way down is another test's. Here it is put straight into each flash.
        var profile = new ExpectedProfile(1);
        Enumerable.Range(0, 24).ToList().ForEach(hour => profile.Set(0, hour, 45_000, 4500));
        foreach (SimulatedLogger logger in district.Loggers)
        {
            logger.Board.PowerOnBare();
            new FieldLogger(logger.Board).StoreProfile(profile);
        }

        district.Burst = (RadioDistrict.At(BurstHour), 15);
        Dictionary<int, double> heard = [];
        for (int minute = 1; minute <= 60 * (End - BurstHour) && heard.Count < LoggerCount; minute++)
        {
            district.RunTo(BurstHour + (minute / 60.0));
            foreach (int number in Enumerable.Range(0, LoggerCount).Where(each => !heard.ContainsKey(each)))
            {
                _ = district.Enrolled(number).Contact.InAlarm && heard.TryAdd(number, minute);
            }
        }

        return [.. heard.Values];
    }

    private void Report(RadioDistrict district, List<double> alarmMinutes, int hoursRun)
    {
        SimulatedNetworkServer network = district.Network;
        double loggerDays = LoggerCount * (hoursRun - (LoggerCount / 4.0)) / 24;
        var stored = Enumerable.Range(0, LoggerCount).SelectMany(district.Stored).ToList();
        List<double> delays =
        [
            .. stored
                .Where(each => each.Hour >= RadioDistrict.At(24) && each.Hour < RadioDistrict.At(End - 1))
                .Where(each =>
                    each.Hour < RadioDistrict.At(OutageFrom - 8) || each.Hour >= RadioDistrict.At(OutageUntil)
                )
                .Select(each => (each.ReceivedAt - each.Hour.Value).TotalHours - 1),
        ];
        List<double> caughtUp =
        [
            .. stored
                .Where(each => each.Hour < RadioDistrict.At(OutageUntil))
                .GroupBy(each => each.Logger, each => (each.ReceivedAt - RadioDistrict.At(OutageUntil)).TotalHours)
                .Select(hours => hours.Max()),
        ];
        output.WriteLine(
            $"""
            records: {stored.Count}; collisions: {network.Collisions} of {network.Uplinks.Count} uplinks
            a logger's day: {network.Uplinks.Count / loggerDays:0.0} uplinks, {network.Uplinks.Sum(use =>
                use.Milliseconds
            )
                / 1000.0
                / loggerDays:0.0} s, {network.Downlinks.Count / loggerDays:0.0} downlinks
            busiest hour: a logger {network.Uplinks.GroupBy(use => use.DevEui).Max(
                SimulatedNetworkServer.BusiestHourSeconds
            ):0.0} s, the gateway {SimulatedNetworkServer.BusiestHourSeconds(network.Downlinks):0.0} s
            the gateway's day: {network.Downlinks.Count * 24.0 / hoursRun:0} downlinks, {network.Downlinks.Sum(use =>
                use.Milliseconds
            )
                * 24.0
                / 1000
                / hoursRun:0} s
            hours from an hour's end to its arrival: median {Share(delays, 0.5):0.0}, 95% {Share(
                delays,
                0.95
            ):0.0}, most {delays.Max():0.0}
            hours to catch up after the outage: median {Share(caughtUp, 0.5):0}, most {caughtUp.Max():0}
            minutes from a burst to its alarm: first {alarmMinutes.Min()}, median {Share(
                alarmMinutes,
                0.5
            )}, last {alarmMinutes.Max()}
            """
        );
    }
}
