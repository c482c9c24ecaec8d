using LeakEdge.Service.LoRaWan;

namespace LeakEdge.Service.Tests.LoRaWan;

public class NetworkServerLinkTests
{
    [SkippableFact]
    public async Task Mosquitto_keeps_what_a_stopped_gateway_missed_and_what_a_full_disk_left_unacknowledged()
    {
        using Mosquitto broker = await Mosquitto.StartAsync();
        using Caller server = await Caller.ConnectAsync(broker.Port, user: null, password: null);
        using var site = new TestSite(
            Uplinks.Settings("L01", "field = \"p\"\nunit = \"m\"", $"mqtt://127.0.0.1:{broker.Port}")
        );
        site.Pass(TimeSpan.FromDays(6));
        async Task PublishAsync(int from, int count)
        {
            foreach (int frame in Enumerable.Range(from, count))
            {
                DateTimeOffset time = District.Start.AddMinutes(10 * frame);
                BrokerMessage message =
                    frame % 2 == 0
                        ? Uplinks.ChirpStack(time, frame, """{"p": 40}""")
                        : Uplinks.ThingsStack(time, frame, """{"p": 42}""");
                Assert.True(await server.PublishAsync(message.Topic, message.Payload));
            }
        }

        await using (NetworkServerLink.Start(site.Gateway, site.Site.Settings.LoRaWan))
        {
            await Patience.UntilAsync(() => site.Gateway.Status().Lorawan.Problem is null);
            await PublishAsync(0, 6);
            await Patience.UntilAsync(() => site.Count("lorawan_samples") == 6);
            site.LimitDatabase(isFull: true);
            await PublishAsync(6, 594);
            await Patience.UntilAsync(() => site.Site.Database.Failure is not null);
        }

        Assert.InRange(site.Count("lorawan_samples"), 6, 599);
        await PublishAsync(600, 60);
        site.Restart();
        await using (NetworkServerLink.Start(site.Gateway, site.Site.Settings.LoRaWan))
        {
            await Patience.UntilAsync(() => site.Count("lorawan_samples") == 660);
        }

        Assert.Equal(
            110,
            site.Read(sql => sql.Integer("SELECT count(*) FROM hours WHERE measured = 41 AND samples = 6"))
        );
    }
}
