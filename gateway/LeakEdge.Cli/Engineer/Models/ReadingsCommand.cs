using System.CommandLine;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Readings;
using LeakEdge.Readings.Averaging;
using LeakEdge.Readings.Sensors;
using LeakEdge.Readings.Text;

namespace LeakEdge.Cli.Engineer.Models;

internal static class ReadingsCommand
{
    public static Command Create(Terminal terminal)
    {
        var files = new Argument<string[]>("files")
        {
            Description = "Logger exports: CSV, TSV, xlsx, xls or ods.",
            Arity = ArgumentArity.OneOrMore,
        };
        var sensorsFile = new Option<string?>("--sensors")
        {
            Description = "The sensor list: id,kind,element,unit.",
            HelpName = "file",
        };
        var packFile = new Option<string?>("--pack")
        {
            Description =
                "A pack, whose model the readings are held against. Its sensors are read unless --sensors is given.",
            HelpName = "file",
        };
        var explain = new Option<bool>("--explain")
        {
            Description =
                "Print what each row of the header and each column is taken for, and what each sensor got, "
                + "in place of the hours.",
        };
        var command = new Command(
            "readings",
            """
            Prints logger exports as they are understood: hourly means in m and L/s, at UTC times.
            Example: leakedge readings inflow.xlsx loggers/*.csv --sensors sensors.csv --timezone Europe/Rome
            """
        )
        {
            files,
            sensorsFile,
            packFile,
            explain,
        };
        var options = new ReadingsOptions(command);
        command.SetAction(parsed =>
        {
            ReadingsFormat format = options.Format(parsed);
            SitePack? pack = parsed.GetValue(packFile) is { } packPath ? terminal.ReadPack(packPath) : null;
            IReadOnlyList<Sensor> sensors = parsed.GetValue(sensorsFile) is { } listPath
                ? SensorList.Read(listPath, format, terminal.Warn)
                : pack?.Sensors
                    ?? throw new InputException("give the sensor list with --sensors, or a pack with --pack");
            ReadingsReport? report = parsed.GetValue(explain) ? new ReadingsReport() : null;
            HourlyReadings readings;
            try
            {
                readings = ReadingsOptions.Read(parsed.GetRequiredValue(files), sensors, format, terminal, report);
            }
            finally
            {
                // What was decided is most wanted when a file is refused.
                WriteBlocks(report, terminal.Output);
            }

            terminal.WarnOfEach(pack is null ? [] : ReadingsCheck.Doubts(pack, readings));
            if (report is null)
            {
                ReadingsWriter.Write(readings, terminal.Output);
            }
            else
            {
                WriteSummary(report, sensors, terminal.Output);
            }
        });
        return command;
    }

    private static void WriteSummary(ReadingsReport report, IReadOnlyList<Sensor> sensors, TextWriter output)
    {
        string[] headings = ["Sensor", ">Readings", ">Step", "From", "To", ">Least", ">Most", "Unit"];
        string[] Row(Sensor sensor) => Summarise(sensor, report.Sensors.Find(summary => summary.Sensor == sensor));
        TextTable.Write(output, headings, sensors.Select(Row));
    }

    private static void WriteBlocks(ReadingsReport? report, TextWriter output)
    {
        foreach ((string table, int line, string[] decisions) in report?.Blocks ?? [])
        {
            output.WriteLine($"{table}, readings from line {line}");
            Array.ForEach(decisions, decision => output.WriteLine("  " + decision));
            output.WriteLine();
        }

        if (report?.BlockCount > ReadingsReport.MostBlocks)
        {
            output.WriteLine($"{report.BlockCount - ReadingsReport.MostBlocks} more blocks are not shown.");
        }
    }

    private static string[] Summarise(Sensor sensor, SensorSummary? summary)
    {
        if (summary is null)
        {
            return [sensor.Id, "0", "", "", "", "", "", ""];
        }

        string step = summary.StepSeconds switch
        {
            0 => "",
            < 120 and not 60 => $"{summary.StepSeconds} s",
            < 7200 and not 3600 => $"{summary.StepSeconds / 60.0:0.#} min",
            _ => $"{summary.StepSeconds / 3600.0:0.#} h",
        };
        SensorUnit unit = SensorUnit.ShownFor(sensor.Kind);
        string Shown(double valueSi) => CsvText.Number(unit.FromSi(valueSi), 2);
        return
        [
            sensor.Id,
            $"{summary.Count}",
            step,
            summary.First.TimeText,
            summary.Last.TimeText,
            Shown(summary.Least),
            Shown(summary.Most),
            unit.Symbol,
        ];
    }
}
