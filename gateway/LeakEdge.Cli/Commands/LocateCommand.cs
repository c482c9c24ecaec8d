using System.CommandLine;
using System.Text.Json;
using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Locating;
using LeakEdge.Analysis.Pack;
using LeakEdge.Input;
using LeakEdge.Web.Reports;

namespace LeakEdge.Cli.Commands;

internal static class LocateCommand
{
    public static Command Create(Terminal terminal)
    {
        var packFile = new Argument<string>("pack") { Description = "The site's pack." };
        var files = new Argument<string[]>("files")
        {
            Description = "Readings taken while the leak ran.",
            Arity = ArgumentArity.OneOrMore,
        };
        var reference = new Option<string[]>("--reference")
        {
            Description = "Readings from before the leak. May be repeated.",
            HelpName = "file",
        };
        var method = new Option<string>("--method")
        {
            Description = "How to locate: auto, or a published method to check it by.",
            HelpName = string.Join('|', LocateMethods.Names),
            DefaultValueFactory = _ => "auto",
        };
        var leakCount = new Option<int?>("--leaks")
        {
            Description =
                $"How many simultaneous leaks to look for, up to {LocateMethods.MostLeaks}. Default: 1, but ssr works it out.",
            HelpName = "count",
        };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command(
            "locate",
            """
            Says which pipes best explain a stretch of readings in which a leak is known to have run.
            Example: leakedge locate site.pack tuesday.csv --reference last-month.csv
            """
        )
        {
            packFile,
            files,
            reference,
            method,
            leakCount,
            json,
        };
        var reportOptions = new ReportOptions(command);
        var methodFlags = new MethodFlags(command);
        var readings = new ReadingsOptions(command);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(leakCount) is < 1 or > LocateMethods.MostLeaks)
            {
                throw new InputException($"--leaks takes a number from 1 to {LocateMethods.MostLeaks}");
            }

            MethodOptions options = methodFlags.Read(parsed, LocateMethods.Check(parsed.GetRequiredValue(method))) with
            {
                FindsLeakCount = parsed.GetValue(leakCount) is null,
            };
            SitePack pack = PackFile.Read(parsed.GetRequiredValue(packFile));
            ReportFiles? reports = reportOptions.Prepare(
                parsed,
                pack,
                [
                    parsed.GetRequiredValue(packFile),
                    .. parsed.GetRequiredValue(files),
                    .. parsed.GetValue(reference) ?? [],
                ],
                terminal
            );
            var request = new LocateRequest(
                pack,
                readings.Read(parsed, parsed.GetRequiredValue(files), pack.Sensors, terminal),
                parsed.GetValue(reference) is { Length: > 0 } references
                    ? readings.Read(parsed, references, pack.Sensors, terminal)
                    : null,
                readings.Format(parsed).TimeZone,
                parsed.GetValue(leakCount) ?? 1
            )
            {
                Options = options,
            };
            LocateAnswer answer = LocateMethods.Run(parsed.GetRequiredValue(method), request);
            LeakLocation location = pack.Pipes.Locate(answer.Ranking);
            reports?.Write(LocateReport.Of(reports.Site, request, answer, location));
            if (parsed.GetValue(json))
            {
                WriteJson(terminal.Output, pack, parsed.GetRequiredValue(method), answer, location);
            }
            else
            {
                WriteText(terminal.Output, pack, answer, location);
            }
        });
        return command;
    }

    private static void WriteJson(
        TextWriter output,
        SitePack pack,
        string method,
        LocateAnswer answer,
        LeakLocation location
    ) =>
        output.WriteLine(
            JsonSerializer.Serialize(
                new
                {
                    Method = method,
                    location.Candidates,
                    location.SearchArea,
                    location.SearchLengthM,
                    location.Zone,
                    Leaks = answer.Leaks.Select(leak => new
                    {
                        Pipe = pack.Pipes.Id(leak.Link),
                        FlowLps = Math.Round(1000 * leak.FlowM3s, 3),
                    }),
                    answer.Notes,
                    Details = DetailText.ForJson(answer.Tables),
                },
                EventJson.Indented
            )
        );

    private static void WriteText(TextWriter output, SitePack pack, LocateAnswer answer, LeakLocation location)
    {
        foreach (RankedPipe leak in answer.Leaks)
        {
            output.WriteLine(
                $"Leak of about {1000 * leak.FlowM3s:0.0#} L/s at {pack.Pipes.Describe(pack.Pipes.Id(leak.Link))}"
            );
        }

        output.WriteLine(
            $"{(answer.Leaks.Count > 1 && !answer.RanksAllLeaks ? "If there is only one, search" : "Search")} {location.SearchLengthM:0} m of main ({location.SearchArea.Count} pipes) in {location.Zone}."
        );
        output.WriteLine();
        EventText.WriteCandidates(output, pack, location, 10, "  ");
        DetailText.Write(output, answer.Tables);
        foreach (string note in answer.Notes)
        {
            output.WriteLine();
            output.WriteLine(note);
        }
    }
}
