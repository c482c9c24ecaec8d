using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Watching;

namespace LeakEdge.Cli.ControlRoom;

internal static class RelearnCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var from = new SiteTimeOption("--from", "The first time to learn from") { Required = true };
        var command = new Command(
            "relearn",
            """
            Has the monitor forget what was usual before a time, as after rezoning. With less than two weeks since, it finds no leak until it has them.
            Example: leakedge relearn north --from 2026-03-01
            """
        )
        {
            folder,
            from,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                using Site site = folder.Open(parsed, terminal);
                var order = new RelearnOrder(from.Read(parsed, site));
                await MonitorProgress.OrderAsync(terminal, site, order, cancellation);
                terminal.Output.WriteLine("Monitor: " + SiteText.Monitor(site));
            }
        );
        return command;
    }
}
