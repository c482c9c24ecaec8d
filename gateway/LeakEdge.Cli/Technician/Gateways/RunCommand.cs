using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Service.Hosting;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Technician.Gateways;

internal static class RunCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var command = new Command(
            "run",
            """
            Runs a site's gateway until it is stopped: collects readings, locates leaks, and forwards them when the link is up.
            Example: leakedge run north
            """
        )
        {
            folder,
        };
        command.SetStoppableAction(
            async (parsed, stop) =>
            {
                var surroundings = new Surroundings { Log = new TerminalLog(terminal) };
                bool endedWell = await GatewayRunner.RunAsync(folder.Folder(parsed), surroundings, stop);
                return endedWell ? ExitCode.Success : ExitCode.Failure;
            }
        );
        return command;
    }
}
