using System.CommandLine;

namespace LeakEdge.Cli.Commands;

internal static class LoggerCommands
{
    public static IEnumerable<Command> Create(Terminal terminal) => [LoggerCommand.Create(terminal)];
}
