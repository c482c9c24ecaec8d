using System.CommandLine;
using System.Text.Json;
using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Planning;
using LeakEdge.Analysis.Readings;

namespace LeakEdge.Cli.Commands;

internal static class NarrowCommand
{
    public static Command Create(Terminal terminal)
    {
        var packFile = new Argument<string>("pack") { Description = "The site's pack." };
        var files = new Argument<string[]>("files")
        {
            Description = "Readings of the portable loggers and of the site's own sensors, while the leak ran.",
            Arity = ArgumentArity.OneOrMore,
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
            SitePack pack = PackFile.Read(parsed.GetRequiredValue(packFile));
            (string? id, LeakLocation before) = leakOptions.Read(parsed, pack, terminal);
            ReadingsFormat format = readingsOptions.Format(parsed);
            SensorList portable = SensorList.Read(parsed.GetRequiredValue(portableFile), format, terminal.Warn);
            Narrowing.Check(pack, portable);
            HourlyReadings readings = readingsOptions.Read(
                parsed,
                parsed.GetRequiredValue(files),
                [.. pack.Sensors, .. portable],
                terminal
            );
            (LeakLocation after, int hours) = Narrowing.Run(
                pack,
                before,
                portable,
                readings,
                format.TimeZone,
                conditionsOptions.Read(parsed)
            );
            if (before.Candidates.Sum(pipe => pipe.Probability) is < PipeMap.SearchAreaProbability and double listed)
            {
                terminal.Warn(
                    $"the leak's candidates hold only {listed:0%} of its probability, and pipes beyond them are not weighed"
                );
            }

            if (parsed.GetValue(json))
            {
                terminal.Output.WriteLine(
                    JsonSerializer.Serialize(
                        new
                        {
                            Event = id,
                            Hours = hours,
                            SearchLengthBeforeM = before.SearchLengthM,
                            after.Pipe,
                            after.FlowLps,
                            after.SearchArea,
                            after.SearchLengthM,
                            after.Candidates,
                        },
                        EventJson.Indented
                    )
                );
                return;
            }

            terminal.Output.WriteLine(
                $"Start at {pack.Pipes.Describe(after.Pipe)}. After {hours} hours of readings, search {after.SearchLengthM:0} m of main; it was {before.SearchLengthM:0} m."
            );
            terminal.Output.WriteLine();
            EventText.WriteCandidates(terminal.Output, pack, after, 10, "  ");
        });
        return command;
    }
}
