using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Service.Exporting;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Cli.Technician.Gateways;

internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new SiteArgument();
        var what = new Argument<string>("what")
        {
            Description =
                "readings: hourly means, for `replay`. records: all that the loggers sent. night-flow: "
                + "each night's minimum. outbox: unsent messages, as JSON lines.",
        };
        what.AcceptOnlyFromAmong("readings", "records", "night-flow", "outbox");
        var file = new Option<string?>("--out")
        {
            Description = "The file to write. Default: standard output.",
            HelpName = "file",
        };
        var from = new SiteTimeOption("--from", "The first time");
        var to = new SiteTimeOption("--to", "The time before which to stop");
        var remove = new Option<bool>("--remove")
        {
            Description = "Take the exported messages out of the outbox, once --out is safely written.",
        };
        var command = new Command(
            "export",
            """
            Writes a site's readings, records or night flows as CSV, or its outbox for a site with no link.
            Example: leakedge export north outbox --out /media/usb/north-0314.jsonl --remove
            """
        )
        {
            folder,
            what,
            file,
            from,
            to,
            remove,
        };
        command.SetAction(parsed =>
        {
            using Site site = folder.Open(parsed, terminal);
            string kind = parsed.GetRequiredValue(what);
            string? path = parsed.GetValue(file);
            DateTimeOffset start = from.ReadIfGiven(parsed, site) ?? DateTimeOffset.MinValue;
            DateTimeOffset end = to.ReadIfGiven(parsed, site) ?? DateTimeOffset.MaxValue;
            if (kind == "outbox" && (parsed.GetValue(from) ?? parsed.GetValue(to)) is not null)
            {
                throw new InputException("the outbox is exported whole, without --from or --to");
            }

            if (parsed.GetValue(remove) && (kind != "outbox" || path is null || File.Exists(path)))
            {
                throw new InputException(
                    "--remove is for the outbox, and needs --out with a new file, so that no earlier export is lost"
                );
            }

            List<long> messages = [];
            WriteTo(path, site, terminal, output =>
            {
                switch (kind)
                {
                    case "readings":
                        site.WriteReadings(PackFile.Read(site.Folder.Pack).Sensors, start, end, output);
                        break;
                    case "records":
                        site.WriteRecords(start, end, output);
                        break;
                    case "night-flow":
                        site.WriteNightFlows(start, end, output);
                        break;
                    default:
                        messages = site.WriteOutbox(output);
                        break;
                }
            });
            if (parsed.GetValue(remove))
            {
                site.Database.Write(sql => sql.RemoveFromOutbox(messages));
                terminal.Output.WriteLine($"{messages.Count} messages were moved to {path}.");
            }
        });
        return command;
    }

    private static void WriteTo(string? path, Site site, Terminal terminal, Action<TextWriter> write)
    {
        if (path is null)
        {
            ProgressBar.While(terminal.WhilePrinting(), "Exporting", _ => write(terminal.Output));
            return;
        }

        site.Folder.RefuseOwnFile(path);
        using (var stream = new FileStream(path, FileMode.Create, FileAccess.Write))
        using (var output = new StreamWriter(stream))
        {
            ProgressBar.While(terminal, "Exporting", _ => write(output));
            output.Flush();
            stream.Flush(flushToDisk: true);
        }

        DurableFile.FlushFolderOf(path);
    }
}
