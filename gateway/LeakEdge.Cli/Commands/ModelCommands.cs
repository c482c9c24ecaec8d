using System.CommandLine;

namespace LeakEdge.Cli.Commands;

internal static class ModelCommands
{
    public static IEnumerable<Command> Create(Terminal terminal) => [SolveCommand.Create(terminal)];
}
