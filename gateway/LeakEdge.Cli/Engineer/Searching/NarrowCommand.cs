using System.CommandLine;
using LeakEdge.Analysis.Planning;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;
using LeakEdge.Service.Exporting;
using LeakEdge.Service.Sites;
using NodaTime;

namespace LeakEdge.Cli.Engineer.Searching;

internal static class NarrowCommand
{
    public static Command Create(Terminal terminal)
    {
        var packFile = new PackArgument();
        var files = new Argument<string[]>("files")
        {
            Description =
                "Readings of the portable loggers and of the site's own sensors, while the leak ran. "
                + "A site's folder has its own already.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var portableFile = new Option<string>("--portable")
        {
            Description = "A sensor list of the portable loggers alone: id,kind,element,unit.",
            HelpName = "file",
            Required = true,
        };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command(
            "narrow",
            """
            Shortens an open leak's search area with the readings of portable loggers, which need no leak-free past.
            Example: leakedge narrow site.pack leak.json site.csv hydrant.csv --portable portable.csv
            Example: leakedge narrow north hydrant.csv --portable portable.csv
            """
        )
        {
            packFile,
            portableFile,
            json,
        };
        var leakOptions = new OpenLeakOptions(command);
        command.Arguments.Add(files);
        var conditionsOptions = new ConditionsOptions(command, takesFlow: false, takesHours: false);
        var readingsOptions = new ReadingsOptions(command);
        command.SetAction(parsed =>
        {
            using Site? site = packFile.OpenSite(parsed, terminal);
            SitePack pack = packFile.Read(parsed, site, terminal);
            (string? id, LeakLocation before) = leakOptions.Read(parsed, pack, site, terminal, takesOtherFiles: true);
            ReadingsFormat format = readingsOptions.Format(parsed, site?.Settings.TimeZone);
            SensorList portable = SensorList.Read(parsed.GetRequiredValue(portableFile), format, terminal.Warn);
            Narrowing.Check(pack, portable);
            string[] paths = [.. parsed.GetValue(files) ?? []];
            paths = leakOptions.OtherFile(parsed, site) is { } first ? [first, .. paths] : paths;
            if (paths.Length == 0)
            {
                throw new InputException("give the files of readings, after the leak");
            }

            HourlyReadings readings = site is null
                ? ReadingsOptions.Read(paths, [.. pack.Sensors, .. portable], format, terminal)
                : SiteReadings.WithPortable(site, pack, ReadingsOptions.Read(paths, portable, format, terminal));
            AirPressure.Correct(readings);
            DateTimeZone zone = site?.Settings.TimeZone ?? format.TimeZone;
            Conditions conditions = conditionsOptions.Read(parsed);
            (LeakLocation after, int hours) = ProgressBar.While(terminal, "Narrowing", _ =>
                Narrowing.Run(pack, before, portable, readings, zone, conditions)
            );
            if (before.Candidates.Sum(pipe => pipe.Probability) is < PipeMap.SearchAreaProbability and double listed)
            {
                terminal.Warn(
                    $"the leak's candidates hold only {listed:0%} of its probability, and pipes beyond them are not weighed"
                );
            }

            if (parsed.GetValue(json))
            {
                var answer = new
                {
                    Event = id,
                    Hours = hours,
                    SearchLengthBeforeM = before.SearchLengthM,
                    after.Pipe,
                    after.FlowLps,
                    after.SearchArea,
                    after.SearchLengthM,
                    after.Candidates,
                };
                terminal.WriteJson(answer);
                return;
            }

            terminal.Output.WriteLine(
                $"Start at {pack.Pipes.Describe(after.Pipe)}. After {hours} hours of readings, "
                    + $"search {after.SearchLengthM:0} m of main; it was {before.SearchLengthM:0} m."
            );
            terminal.Output.WriteLine();
            EventText.WriteCandidates(terminal.Output, pack, after);
        });
        return command;
    }
}
