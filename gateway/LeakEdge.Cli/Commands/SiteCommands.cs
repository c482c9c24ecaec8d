using System.CommandLine;

namespace LeakEdge.Cli.Commands;

internal static class SiteCommands
{
    public static IEnumerable<Command> Create(Terminal terminal) => [];
}
