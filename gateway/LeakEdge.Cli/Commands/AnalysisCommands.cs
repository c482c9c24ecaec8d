using System.CommandLine;

namespace LeakEdge.Cli.Commands;

internal static class AnalysisCommands
{
    public static IEnumerable<Command> Create(Terminal terminal) => [PackCommand.Create(terminal), LocateCommand.Create(terminal), ReplayCommand.Create(terminal), EvaluateCommand.Create(terminal)];
}
