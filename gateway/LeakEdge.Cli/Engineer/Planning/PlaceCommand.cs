using System.CommandLine;
using LeakEdge.Analysis.Planning;
using LeakEdge.Cli.Printing;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;

namespace LeakEdge.Cli.Engineer.Planning;

internal static class PlaceCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = new Argument<string>("model") { Description = "The EPANET .inp file." };
        var count = new Option<int>("--loggers")
        {
            Description = $"How many pressure loggers to add, up to {Placement.MostLoggers}.",
            HelpName = "count",
            Required = true,
        };
        var sensorsFile = new Option<string?>("--sensors")
        {
            Description =
                "The meters and loggers that are there already. Default: a meter on each inlet and pump, and each tank's level.",
            HelpName = "file",
        };
        var outFile = new Option<string?>("--out")
        {
            Description = "The sensor list to write: the existing sensors, then the new loggers.",
            HelpName = "file",
        };
        var encoding = new EncodingOption();
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command(
            "place",
            """
            Chooses sites for pressure loggers that make the search for a leak short, and shows what each further logger gains.
            Example: leakedge place model.inp --loggers 8 --sensors meters.csv --out sensors.csv
            """
        )
        {
            model,
            count,
            sensorsFile,
            outFile,
            encoding,
            json,
        };
        var siteOptions = new LoggerSiteOptions(command);
        var conditionsOptions = new ConditionsOptions(command, takesFlow: true);
        command.SetAction(parsed =>
        {
            string modelPath = parsed.GetRequiredValue(model);
            string? codePage = parsed.GetValue(encoding);
            string modelText = TextFile.ReadAll(modelPath, ModelFile.MaximumFileBytes, codePage, terminal.Warn);
            Network network = ProgressBar.While(terminal, "Reading the model", _ =>
                ModelFile.Parse(modelText, modelPath)
            );
            IReadOnlyList<Sensor> existing = parsed.GetValue(sensorsFile) is { } sensorsPath
                ? SensorList.Read(sensorsPath, new ReadingsFormat { Encoding = codePage }, terminal.Warn)
                : AssumedMeters(network, terminal);
            int[] allowed = siteOptions.Read(parsed, network, codePage, terminal);
            Conditions conditions = conditionsOptions.Read(parsed);
            Placement placement = ProgressBar.While(terminal, "Placing loggers", progress =>
                Placement.Choose(network, existing, parsed.GetValue(count), allowed, conditions, progress)
            );
            if (parsed.GetValue(outFile) is { } path)
            {
                using var csv = new StreamWriter(path);
                SensorList.Write([.. existing, .. placement.Loggers.Select(logger => logger.Sensor)], csv);
            }

            if (parsed.GetValue(json))
            {
                terminal.WriteJson(ForJson(placement));
            }
            else
            {
                WriteText(terminal.Output, placement, existing.Count, allowed.Length);
                ImprovementsText.Write(terminal.Output, placement.Next, conditions);
            }
        });
        return command;
    }

    private static Sensor[] AssumedMeters(Network network, Terminal terminal)
    {
        Sensor[] meters = Placement.UsualMeters(network);
        int flows = meters.Count(meter => meter.Kind == SensorKind.Flow);
        int levels = meters.Count(meter => meter.Kind == SensorKind.Level);
        terminal.Warn(
            $"no --sensors given: assuming a meter on each inlet and pump ({flows}) and the level of each tank ({levels})"
        );
        return meters;
    }

    private static object ForJson(Placement placement) =>
        new
        {
            FlowLps = Math.Round(1000 * placement.LeakM3s, 3),
            SearchLengthBeforeM = Math.Round(placement.SearchLengthBeforeM),
            Loggers = placement.Loggers.Select(logger => new
            {
                logger.Sensor.Id,
                Junction = logger.Sensor.Element,
                logger.Street,
                SearchLengthM = Math.Round(logger.SearchLengthM),
            }),
            Improvements = ImprovementsText.Json(placement.Next),
        };

    private static void WriteText(TextWriter output, Placement placement, int existingCount, int allowedCount)
    {
        output.WriteLine(
            $"With the existing sensors ({existingCount}), a leak of {1000 * placement.LeakM3s:0.00} L/s leaves "
                + $"{placement.SearchLengthBeforeM:0} m of main to search on average."
        );
        output.WriteLine($"Of {allowedCount} allowed junctions, the most useful first:");
        output.WriteLine();
        double[] before = [placement.SearchLengthBeforeM, .. placement.Loggers.Select(logger => logger.SearchLengthM)];
        string[] headings = ["Logger", "Junction", ">Search, m", ">Gain, m", ">Gain", "Street"];
        TextTable.Write(output, headings, placement.Loggers.Zip(before, Row));
    }

    private static string[] Row(PlacedLogger logger, double beforeM) =>
        [
            logger.Sensor.Id,
            logger.Sensor.Element,
            $"{logger.SearchLengthM:0}",
            $"{beforeM - logger.SearchLengthM:0}",
            $"{1 - (logger.SearchLengthM / beforeM):0%}",
            logger.Street ?? "",
        ];
}
