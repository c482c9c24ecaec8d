using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Watching;

namespace LeakEdge.Cli.Technician.Gateways;

internal static class SwapPackCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var file = new Argument<string>("pack") { Description = "The new pack, from `leakedge pack`." };
        var command = new Command(
            "swap-pack",
            """
            Puts a new pack to use in one step, also while the site runs. Readings and events stay, and the old pack is kept as site.pack.previous.
            Example: leakedge swap-pack north recalibrated.pack
            """
        )
        {
            folder,
            file,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using Site site = folder.Open(parsed, terminal);
                string path = parsed.GetRequiredValue(file);
                await MonitorProgress.WhileAsync(terminal, site, () => site.SwapPackAsync(path, cancellation));
                SitePack pack = terminal.ReadPack(path);
                WarnOfUnusedSensors(terminal, site, pack);
                terminal.Output.WriteLine($"Pack {pack.Id} is in use. Monitor: {SiteText.Monitor(site)}.");
            }
        );
        return command;
    }

    private static void WarnOfUnusedSensors(Terminal terminal, Site site, SitePack pack)
    {
        var inService = site.Database.Read(sql => sql.Loggers()).Where(logger => logger.RevokedAt is null);
        IEnumerable<string> fed = inService.SelectMany(logger => logger.Channels, (_, channel) => channel.Sensor);
        string[] unused = [.. fed.Except(pack.Sensors.Select(sensor => sensor.Id))];
        if (unused.Length > 0)
        {
            terminal.Warn(
                $"the new pack lacks {UserText.QuoteAll(unused)}; their readings are still stored, but not analysed"
            );
        }
    }
}
