using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Hub;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Service.Logging;

namespace LeakEdge.Cli.ControlRoom.Hubs;

internal static class HubRunCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new HubArgument();
        var command = new Command(
            "run",
            """
            Runs a hub until it is stopped.
            Example: leakedge hub run control
            """
        )
        {
            folder,
        };
        command.SetStoppableAction(
            async (parsed, stop) =>
            {
                var log = new TerminalLog(terminal);
                try
                {
                    HubFolder hubFolder = folder.Folder(parsed);
                    await using HubService hub = await HubService.StartAsync(hubFolder, TimeProvider.System, log, stop);
                    log.Note($"the page is at {hub.Address}");
                    await hub.Failure.WaitAsync(stop);
                }
                catch (OperationCanceledException) when (stop.IsCancellationRequested)
                {
                    log.Note("stopped");
                }
                catch (StoreException problem)
                {
                    log.Warn(problem.Message);
                    return ExitCode.Failure;
                }

                return ExitCode.Success;
            }
        );
        return command;
    }
}
