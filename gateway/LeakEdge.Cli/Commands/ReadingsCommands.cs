using System.CommandLine;

namespace LeakEdge.Cli.Commands;

internal static class ReadingsCommands
{
    public static IEnumerable<Command> Create(Terminal terminal) => [ReadingsCommand.Create(terminal), SimulateCommand.Create(terminal)];
}
