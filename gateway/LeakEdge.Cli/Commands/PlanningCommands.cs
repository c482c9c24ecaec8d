using System.CommandLine;

namespace LeakEdge.Cli.Commands;

internal static class PlanningCommands
{
    public static IEnumerable<Command> Create(Terminal terminal) =>
        [CoverageCommand.Create(terminal), PlaceCommand.Create(terminal), NextLoggerCommand.Create(terminal), NarrowCommand.Create(terminal), CalibrateCommand.Create(terminal)];
}
