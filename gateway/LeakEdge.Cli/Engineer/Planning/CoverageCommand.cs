using System.CommandLine;
using LeakEdge.Analysis.Planning;
using LeakEdge.Cli.Printing;
using LeakEdge.Packs;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Engineer.Planning;

internal static class CoverageCommand
{
    public static Command Create(Terminal terminal)
    {
        var packFile = new PackArgument();
        var csvFile = new Option<string?>("--out")
        {
            Description = "A CSV file to write, with a row for each pipe.",
            HelpName = "file",
        };
        var json = new Option<bool>("--json") { Description = "Print JSON, with every pipe." };
        var command = new Command(
            "coverage",
            """
            Says for each pipe how small a leak the sensors would detect, and how much main a leak there cannot be told from.
            Example: leakedge coverage site.pack --resolution 0.1 --flow 1 --out coverage.csv
            """
        )
        {
            packFile,
            csvFile,
            json,
        };
        var conditionsOptions = new ConditionsOptions(command, takesFlow: true);
        command.SetAction(parsed =>
        {
            using Site? site = packFile.OpenSite(parsed, terminal);
            SitePack pack = packFile.Read(parsed, site, terminal);
            Conditions conditions = conditionsOptions.Read(parsed);
            (Coverage coverage, Improvements next) = ProgressBar.While(terminal, "Working out the coverage", _ =>
                (Coverage.Of(pack, conditions), Improvements.Of(pack, conditions))
            );
            var text = new CoverageText(pack, coverage, conditions);
            if (parsed.GetValue(csvFile) is { } path)
            {
                using var csv = new StreamWriter(path);
                text.WriteCsv(csv);
            }

            if (parsed.GetValue(json))
            {
                terminal.WriteJson(text.ForJson(next));
            }
            else
            {
                text.Write(terminal.Output);
                ImprovementsText.Write(terminal.Output, next, conditions);
            }
        });
        return command;
    }
}
