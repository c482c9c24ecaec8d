using System.CommandLine;
using LeakEdge.Analysis.Planning;
using LeakEdge.Cli.Printing;
using LeakEdge.Events;
using LeakEdge.Packs;
using LeakEdge.Service.Sites;

namespace LeakEdge.Cli.Engineer.Searching;

internal static class NextLoggerCommand
{
    private const int SitesShown = 5;

    public static Command Create(Terminal terminal)
    {
        var packFile = new PackArgument();
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command(
            "next-logger",
            """
            For an open leak, names the hydrants or junctions where one portable logger would best split the search area.
            Example: leakedge replay site.pack readings.csv --json | leakedge next-logger site.pack -
            Example: leakedge next-logger north
            """
        )
        {
            packFile,
            json,
        };
        var leakOptions = new OpenLeakOptions(command);
        var siteOptions = new LoggerSiteOptions(command);
        var conditionsOptions = new ConditionsOptions(command, takesFlow: false);
        command.SetAction(parsed =>
        {
            using Site? site = packFile.OpenSite(parsed, terminal);
            SitePack pack = packFile.Read(parsed, site, terminal);
            (string? id, LeakLocation location) = leakOptions.Read(parsed, pack, site, terminal);
            Conditions conditions = conditionsOptions.Read(parsed);
            int[] allowed = siteOptions.Read(parsed, pack.Network, encoding: null, terminal);
            IReadOnlyList<LoggerAdvice> sites = ProgressBar.While(terminal, "Trying junctions", _ =>
                PortableLogger.Advise(pack, location, SitesShown, allowed, conditions)
            );
            if (parsed.GetValue(json))
            {
                var answer = new
                {
                    Event = id,
                    location.SearchLengthM,
                    Sites = sites,
                };
                terminal.WriteJson(answer);
                return;
            }

            TextWriter output = terminal.Output;
            output.WriteLine(
                $"{id ?? "The leak"}: about {location.FlowLps:0.0#} L/s near {pack.Pipes.Describe(location.Pipe)}, "
                    + $"with {location.SearchLengthM:0} m of main to search."
            );
            if (sites.Count == 0)
            {
                output.WriteLine("One more logger would not shorten that by a tenth, at any allowed junction nearby.");
                return;
            }

            output.WriteLine(
                $"Fit a logger at {(sites[0].IsHydrant ? "hydrant" : "junction")} {sites[0].Junction} for "
                    + $"{conditions.Hours:0} hours: about {sites[0].SearchLengthM:0} m should then be left. "
                    + "Read it with leakedge narrow."
            );
            output.WriteLine();
            static string[] Row(LoggerAdvice advice) =>
                [advice.Junction, $"{advice.SearchLengthM:0}", advice.Street ?? ""];
            TextTable.Write(output, ["Junction", ">Left to search, m", "Street"], sites.Select(Row));
        });
        return command;
    }
}
