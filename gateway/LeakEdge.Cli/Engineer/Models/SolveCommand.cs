using System.CommandLine;
using System.Globalization;
using LeakEdge.Cli.Common;
using LeakEdge.Cli.Printing;
using LeakEdge.Hydraulics;
using LeakEdge.Input;

namespace LeakEdge.Cli.Engineer.Models;

internal static class SolveCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = new Argument<string>("model") { Description = "The EPANET model (.inp)." };
        var hours = new Option<string?>("--hours")
        {
            Description = "How long to run; 0 solves one instant. Default: the model's DURATION.",
            HelpName = "N",
        };
        var every = new Option<string?>("--every")
        {
            Description =
                "Time between the results written, such as 30s, 15min, 6h or 1d. It does not change the steps. "
                + "Default: the model's REPORT TIMESTEP.",
            HelpName = "time",
        };
        var output = new Option<string?>("--out")
        {
            Description = "The CSV file to write. Default: standard output.",
            HelpName = "file",
        };
        var encoding = new EncodingOption();
        var command = new Command(
            "solve",
            """
            Solves a model over time, and writes every node's head and pressure (m) and every link's flow (L/s) as CSV.
            Example: leakedge solve model.inp --hours 24 --every 6h --out results.csv
            """
        )
        {
            model,
            hours,
            every,
            output,
            encoding,
        };
        command.SetAction(parsed =>
        {
            long? duration = parsed.GetValue(hours) is { } hoursText ? ParseHours(hoursText) : null;
            long? interval = parsed.GetValue(every) is { } everyText ? ParseInterval(everyText) : null;
            var network = ProgressBar.While(terminal, "Reading the model", _ =>
                ModelFile.Load(parsed.GetRequiredValue(model), parsed.GetValue(encoding), terminal.Warn)
            );
            terminal.WarnOfEach(network.Warnings);
            var run = new ReportedRun(
                network,
                duration ?? network.Times.DurationSeconds,
                interval ?? network.Times.ReportStepSeconds
            );
            void Write(TextWriter writer, Terminal screen) =>
                ProgressBar.While(screen, "Solving", progress =>
                    new SolveTable(network).Write(run.Results(screen.Warn, progress), writer)
                );
            if (parsed.GetValue(output) is { } path)
            {
                OutputPath.Check(path, [network.Name]);
                WriteWhole(path, writer => Write(writer, terminal));
            }
            else
            {
                Write(terminal.Output, terminal.WhilePrinting());
            }
        });
        return command;
    }

    private static long ParseHours(string text) =>
        Seconds(text, 3600)
        ?? throw new InputException(
            $"--hours is '{text}'; give a number from 0 to {TimeOptions.MaximumSeconds / 3600}, such as 24 or 0.5"
        );

    private static long ParseInterval(string text)
    {
        string number = text.TrimEnd([.. text.Where(char.IsAsciiLetter)]);
        double unit = text[number.Length..].ToLowerInvariant() switch
        {
            "s" => 1,
            "m" or "min" => 60,
            "h" => 3600,
            "d" => TimeOptions.SecondsPerDay,
            _ => double.NaN,
        };
        return Seconds(number, unit) is > 0 and long seconds
            ? seconds
            : throw new InputException(
                $"--every is '{text}'; give a time of at least a second with its unit, such as 30s, 15min, 6h or 1d"
            );
    }

    private static long? Seconds(string number, double unit) =>
        double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && value * unit is >= 0 and <= TimeOptions.MaximumSeconds
            ? (long)Math.Round(value * unit)
            : null;

    // The results wait in a temporary file, so a run that fails leaves an earlier file as it was.
    private static void WriteWhole(string path, Action<TextWriter> write)
    {
        using var pending = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            FileOptions.DeleteOnClose
        );
        using (var writer = new StreamWriter(pending, leaveOpen: true))
        {
            write(writer);
        }

        pending.Position = 0;
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write);
        pending.CopyTo(file);
    }
}
