using System.CommandLine;

namespace LeakEdge.Cli.Commands;

internal static class SiteCommands
{
    public static IEnumerable<Command> Create(Terminal terminal) =>
    [
        DemoCommand.Create(terminal),
        InitCommand.Create(terminal),
        RunCommand.Create(terminal),
        StatusCommand.Create(terminal),
        EventsCommand.Create(terminal),
        MarkCommand.Create(terminal),
        DeclareCommand.Create(terminal),
        ExcludeCommand.Create(terminal),
        RelearnCommand.Create(terminal),
        EnrolCommand.Create(terminal),
        ConfigureCommand.Create(terminal),
        RevokeCommand.Create(terminal),
        ImportCommand.Create(terminal),
        ExportCommand.Create(terminal),
        BackupCommand.Create(terminal),
        RestoreCommand.Create(terminal),
        SwapPackCommand.Create(terminal),
        ClockCommand.Create(terminal),
        CertificateCommand.Create(terminal),
    ];
}
