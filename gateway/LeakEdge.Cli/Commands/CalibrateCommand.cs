using System.CommandLine;
using System.Text.Json;
using LeakEdge.Analysis.Calibration;
using LeakEdge.Analysis.Events;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using LeakEdge.Input;
using MathNet.Numerics.Statistics;
using NodaTime;
using NodaTime.Text;

namespace LeakEdge.Cli.Commands;

internal static class CalibrateCommand
{
    public static Command Create(Terminal terminal)
    {
        var packFile = new Argument<string>("pack") { Description = "The site's pack." };
        var files = new Argument<string[]>("files")
        {
            Description = "Readings from a time with no new leak: four days at least, four weeks at best.",
            Arity = ArgumentArity.OneOrMore,
        };
        var outFile = new Option<string?>("--out")
        {
            Description = "The pack to write. Without it, only the report is printed.",
            HelpName = "file",
        };
        var modelFile = new Option<string?>("--model-out")
        {
            Description = "The corrected EPANET file to write.",
            HelpName = "file",
        };
        var from = new Option<string?>("--from")
        {
            Description = "The first day to use, such as 2025-01-06.",
            HelpName = "date",
        };
        var to = new Option<string?>("--to") { Description = "The last day to use.", HelpName = "date" };
        var json = new Option<bool>("--json") { Description = "Print JSON." };
        var command = new Command(
            "calibrate",
            """
            Corrects the model's roughness and demand from leak-free readings, and points out wrong elevations and shut valves.
            The correction is kept only if it fits days that were held out better than the model does.
            Example: leakedge calibrate site.pack 2025.csv --to 2025-02-02 --out better.pack --model-out better.inp
            """
        )
        {
            packFile,
            files,
            outFile,
            modelFile,
            from,
            to,
            json,
        };
        var readingsOptions = new ReadingsOptions(command);
        command.SetAction(parsed =>
        {
            SitePack pack = PackFile.Read(parsed.GetRequiredValue(packFile));
            DateTimeZone zone = readingsOptions.Format(parsed).TimeZone;
            (DateTimeOffset? start, DateTimeOffset? end) = (
                Midnight(parsed.GetValue(from), 0, from, zone),
                Midnight(parsed.GetValue(to), 1, to, zone)
            );
            HourlyReadings readings = readingsOptions
                .Read(parsed, parsed.GetRequiredValue(files), pack.Sensors, terminal)
                .Between(start, end);
            CalibrationResult result = ProgressBar.While(terminal, "Calibrating", progress =>
                Calibrator.Run(pack, readings, zone, progress)
            );
            if (parsed.GetValue(outFile) is { } packPath)
            {
                PackFile.Write(result.Misfit.IsBetter ? Rebuild(pack, result.ModelText, terminal) : pack, packPath);
            }

            if (parsed.GetValue(modelFile) is { } modelPath)
            {
                File.WriteAllText(modelPath, result.ModelText);
            }

            if (parsed.GetValue(json))
            {
                WriteJson(terminal.Output, result);
            }
            else
            {
                WriteText(
                    terminal.Output,
                    result,
                    [.. new[] { parsed.GetValue(outFile), parsed.GetValue(modelFile) }.OfType<string>()]
                );
            }
        });
        return command;
    }

    private static DateTimeOffset? Midnight(string? date, int daysLater, Option option, DateTimeZone zone) =>
        date is null ? null
        : LocalDatePattern.Iso.Parse(date.Trim()) is { Success: true, Value: { Year: > 1900 and < 9000 } day }
            ? zone.AtStartOfDay(day.PlusDays(daysLater)).ToDateTimeOffset()
        : throw new InputException($"{option.Name} takes a date such as 2025-03-04, not {UserText.Quote(date)}");

    private static SitePack Rebuild(SitePack pack, string modelText, Terminal terminal)
    {
        if (pack.Extras.Count > 0)
        {
            terminal.Warn(
                $"the new pack lacks the old one's extra tables ({string.Join(", ", pack.Extras.Keys)}); to have them, run leakedge pack on the file from --model-out"
            );
        }

        return ProgressBar.While(terminal, "Leak signatures", progress =>
            PackBuilder.Build(modelText, pack.Plan.ModelName, pack.Sensors, progress)
        );
    }

    private static double? Shown(double value, bool isPressure) =>
        double.IsFinite(value) ? Math.Round(isPressure ? value : 1000 * value, 4) : null;

    private static void WriteJson(TextWriter output, CalibrationResult result) =>
        output.WriteLine(
            JsonSerializer.Serialize(
                new
                {
                    Kept = result.Misfit.IsBetter,
                    result.FittedHours,
                    result.HeldOutHours,
                    PressureMisfitM = new
                    {
                        Before = Shown(result.Misfit.Overall(true).Before, true),
                        After = Shown(result.Misfit.Overall(true).After, true),
                    },
                    FlowMisfitLps = new
                    {
                        Before = Shown(result.Misfit.Overall(false).Before, false),
                        After = Shown(result.Misfit.Overall(false).After, false),
                    },
                    DemandScale = Math.Round(result.DemandScale, 3),
                    Sensors = result.Misfit.Sensors.Select(sensor => new
                    {
                        sensor.Sensor,
                        Unit = sensor.IsPressure ? "m" : "L/s",
                        Before = Shown(sensor.Before, sensor.IsPressure),
                        After = Shown(sensor.After, sensor.IsPressure),
                        Offset = Shown(sensor.Offset, sensor.IsPressure),
                    }),
                    result.Findings,
                },
                EventJson.Indented
            )
        );

    private static void WriteText(TextWriter output, CalibrationResult result, string[] written)
    {
        string[] Row(string name, bool isPressure, double before, double after, string offset) =>
            [
                name,
                $"{Shown(before, isPressure):0.000}",
                $"{Shown(after, isPressure):0.000}",
                isPressure ? "m" : "L/s",
                offset,
            ];
        string Range(double[] factors) => $"{factors.Quantile(0.05):0.00} to {factors.Quantile(0.95):0.00}";

        output.WriteLine(
            $"Fitted on {result.FittedHours} hours. The misfit on {result.HeldOutHours} other hours (root mean square, less each logger's offset):"
        );
        output.WriteLine();
        TextTable.Write(
            output,
            ["Sensor", ">Before", ">After", "", ">Offset"],
            [
                .. result.Misfit.Sensors.Select(sensor =>
                    Row(
                        sensor.Sensor,
                        sensor.IsPressure,
                        sensor.Before,
                        sensor.After,
                        sensor.IsPressure ? $"{sensor.Offset:+0.00;-0.00}" : ""
                    )
                ),
                .. result
                    .Misfit.Sensors.Select(sensor => sensor.IsPressure)
                    .Distinct()
                    .Select(isPressure =>
                        Row(
                            isPressure ? "all loggers" : "all meters",
                            isPressure,
                            result.Misfit.Overall(isPressure).Before,
                            result.Misfit.Overall(isPressure).After,
                            ""
                        )
                    ),
            ]
        );
        output.WriteLine();
        output.WriteLine(
            result.Misfit.IsBetter
                ? $"The correction is kept. Nine in ten pipes have {Range(result.ResistanceFactors)} times the model's friction. Demand is {result.DemandScale:0.00} times the model's, and at nine in ten junctions {Range(result.DemandFactors)} times that."
                : "The correction does not measurably help, so the model stays as it was."
        );
        output.WriteLine(
            result.Findings.Count == 0
                ? "Nothing points to a wrong elevation, a shut valve, a wrong setting or a wrong meter."
                : "To check on site:"
        );
        foreach (Finding finding in result.Findings)
        {
            output.WriteLine($"  {finding.Summary}{(finding.IsInModel ? " The corrected model has this." : "")}");
        }

        if (written.Length > 0)
        {
            output.WriteLine($"Wrote {string.Join(" and ", written)}{(result.Misfit.IsBetter ? "" : ", unchanged")}.");
        }
    }
}
