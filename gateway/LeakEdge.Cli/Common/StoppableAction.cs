using System.CommandLine;

namespace LeakEdge.Cli.Common;

internal static class StoppableAction
{
    /// <summary>For a service that runs until Ctrl+C or SIGTERM, and must then end in good order.</summary>
    public static void SetStoppableAction(
        this Command command,
        Func<ParseResult, CancellationToken, Task<int>> action
    ) =>
        command.SetAction(
            async (parsed, stop) =>
            {
                // The library waits for an action only once it has returned its task, and a start may never have to wait.
                await Task.Yield();
                return await action(parsed, stop);
            }
        );
}
