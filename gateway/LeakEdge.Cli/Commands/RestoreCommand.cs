using System.CommandLine;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Commands;

internal static class RestoreCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var file = new Argument<string>("backup") { Description = "A file from `leakedge backup`." };
        var command = new Command(
            "restore",
            """
            Makes a site from a backup, as on a replacement gateway. Its loggers need no visit. It never overwrites a site.
            Example: leakedge restore north /media/usb/north.zip
            """
        )
        {
            folder,
            file,
        };
        command.SetAction(parsed =>
        {
            Backup.Restore(parsed.GetRequiredValue(file), folder.Folder(parsed));
            terminal.Output.WriteLine($"The site is restored in {folder.Folder(parsed).Root}.");
        });
        return command;
    }
}
