using LeakEdge.Service.Broker;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Logging;
using LeakEdge.Service.LoRaWan;
using LeakEdge.Service.Page;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Hosting;

/// <summary>All that <c>leakedge run</c> starts: the gateway, its broker, its page, LoRaWAN and its own logger.</summary>
internal static class GatewayRunner
{
    private const int MostRebuilds = 3;

    /// <summary>Runs until it is stopped. Returns false if the storage failed, and starting afresh did not mend it.</summary>
    public static async Task<bool> RunAsync(SiteFolder folder, Surroundings surroundings, CancellationToken stop)
    {
        MemoryTrimmer.KeepNativeHeapSmall();
        for (int rebuilds = 0; ; rebuilds++)
        {
            try
            {
                await RunOnceAsync(folder, surroundings, stop);
                return true;
            }
            catch (StorageException problem)
            {
                surroundings.Log.Warn(problem.Message);
                if (!problem.IsDamage || rebuilds == MostRebuilds)
                {
                    return false;
                }
            }
        }
    }

    private static async Task RunOnceAsync(SiteFolder folder, Surroundings surroundings, CancellationToken stop)
    {
        // Opening reads the whole database, which can take minutes.
        surroundings.Log.Note($"opening the site in {folder.Root}");
        using var gateway = Gateway.Open(folder, surroundings);
        await using LoggerBroker broker = await LoggerBroker.StartAsync(gateway);
        surroundings.Log.Note($"site {gateway.Site.Settings.Name}: listening for loggers on {gateway.Listeners}");
        await using GatewayPage? page = await GatewayPage.StartAsync(gateway, stop);
        if (page is not null)
        {
            surroundings.Log.Note($"the page is at {page.Address}");
        }

        if (gateway.Site.Clock.Read() is { Trust: not ClockTrust.Trusted } clock)
        {
            surroundings.Log.Warn(
                $"loggers are given no time yet: {clock.Reason}. If it is right, run `leakedge clock {folder.Root} --confirm`"
            );
        }

        await using NetworkServerLink? lorawan = NetworkServerLink.Start(gateway, gateway.Site.Settings.LoRaWan);
        await using LocalLogger? local = gateway.Site.Settings.LocalLogger is { } wired
            ? new LocalLogger(gateway, wired)
            : null;
        await new GatewayHost(gateway, broker, new MemoryTrimmer()).RunAsync(stop);
        surroundings.Log.Note("stopped");
    }
}
