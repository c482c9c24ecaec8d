using LeakEdge.Analysis.Calibration;
using LeakEdge.Cli.Printing;
using LeakEdge.Events;
using LeakEdge.Packs;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Cli.Engineer.Models;

/// <summary>What <c>calibrate</c> prints.</summary>
internal sealed class CalibrationReport(SitePack pack, CalibrationResult result, IReadOnlyList<LeakEvent> leftOut)
{
    private IEnumerable<(double Probability, LeakLocation Place)> OldLeaks =>
        from leak in result.OldLeaks
        where leak.IsLikely
        select (Math.Round(leak.Probability, 3), pack.Pipes.Locate(leak.Ranking));

    /// <summary>Adding zero turns a negative zero, which would print with two signs, into a plain one.</summary>
    public static string Signed(double metres) => $"{Math.Round(metres, 2) + 0.0:+0.00;-0.00;0.00}";

    private static double? Shown(double value, bool isPressure) =>
        double.IsFinite(value) ? Math.Round(isPressure ? value : 1000 * value, 4) + 0.0 : null;

    public object ForJson()
    {
        object Overall(bool isPressure)
        {
            var misfit = result.Misfit.Overall(isPressure);
            return new { Before = Shown(misfit.Before, isPressure), After = Shown(misfit.After, isPressure) };
        }

        var sensors = result.Misfit.Sensors.Select(sensor => new
        {
            sensor.Sensor,
            Unit = UnitOf(sensor.IsPressure),
            Before = Shown(sensor.Before, sensor.IsPressure),
            After = Shown(sensor.After, sensor.IsPressure),
            Offset = Shown(sensor.Offset, sensor.IsPressure),
        });
        var oldLeaks = OldLeaks.Select(leak => new
        {
            leak.Probability,
            leak.Place.Pipe,
            leak.Place.FlowLps,
            leak.Place.SearchLengthM,
        });
        var leaksLeftOut = leftOut.Select(leak => new
        {
            leak.StartedAt,
            leak.EndedAt,
            leak.FlowLps,
        });
        return new
        {
            Kept = result.Misfit.IsBetter,
            result.FittedHours,
            result.HeldOutHours,
            PressureMisfitM = Overall(isPressure: true),
            FlowMisfitLps = Overall(isPressure: false),
            DemandScale = Math.Round(result.DemandScale, 3),
            Sensors = sensors,
            result.Findings,
            OldLeaks = oldLeaks,
            LeaksLeftOut = leaksLeftOut,
            FoundLeaksUsed = result.FoundLeakCount,
        };
    }

    public void WriteText(TextWriter output, IReadOnlyList<string> written)
    {
        output.WriteLine(
            $"Fitted on {result.FittedHours} hours. The misfit on {result.HeldOutHours} other hours (root mean "
                + "square, less each logger's offset and the swings of any source):"
        );
        output.WriteLine();
        TextTable.Write(output, ["Sensor", ">Before", ">After", "", ">Offset"], MisfitRows());
        output.WriteLine();
        output.WriteLine(Verdict());
        output.WriteLine(
            result.Findings.Count == 0
                ? "Nothing points to a wrong elevation, a shut valve, a wrong setting or a wrong meter."
                : "To check on site:"
        );
        foreach (Finding finding in result.Findings)
        {
            output.WriteLine($"  {finding.Summary}{(finding.IsInModel ? " The corrected model has this." : "")}");
        }

        foreach ((double probability, LeakLocation place) in OldLeaks)
        {
            output.WriteLine(
                $"The readings seem to hold an old leak of about {place.FlowLps:0.0#} L/s near "
                    + $"{pack.Pipes.Describe(place.Pipe)} ({Math.Min(99, 100 * probability):0}% likely). "
                    + "It was not taken for demand; leakedge locate gives its search area."
            );
        }

        if (result.FoundLeakCount > 0)
        {
            output.WriteLine($"Found leaks that were used as measurements: {result.FoundLeakCount}.");
        }

        if (written.Count > 0)
        {
            output.WriteLine($"Wrote {string.Join(" and ", written)}{(result.Misfit.IsBetter ? "" : ", unchanged")}.");
        }
    }

    private static string UnitOf(bool isPressure) => isPressure ? "m" : "L/s";

    private IEnumerable<string[]> MisfitRows()
    {
        static string[] Row(string name, bool isPressure, double before, double after, string offset) =>
            [
                name,
                $"{Shown(before, isPressure):0.000}",
                $"{Shown(after, isPressure):0.000}",
                UnitOf(isPressure),
                offset,
            ];

        foreach (var sensor in result.Misfit.Sensors)
        {
            string offset = sensor.IsPressure ? Signed(sensor.Offset) : "";
            yield return Row(sensor.Sensor, sensor.IsPressure, sensor.Before, sensor.After, offset);
        }

        foreach (bool isPressure in result.Misfit.Sensors.Select(sensor => sensor.IsPressure).Distinct())
        {
            var overall = result.Misfit.Overall(isPressure);
            yield return Row(isPressure ? "all loggers" : "all meters", isPressure, overall.Before, overall.After, "");
        }
    }

    private string Verdict()
    {
        if (!result.Misfit.IsBetter)
        {
            return "The correction does not measurably help, so the model stays as it was.";
        }

        static string Range(double[] factors) => $"{factors.Quantile(0.05):0.00} to {factors.Quantile(0.95):0.00}";
        string friction = $"Nine in ten pipes have {Range(result.ResistanceFactors)} times the model's friction.";
        string demand =
            $"Demand is {result.DemandScale:0.00} times the model's, "
            + $"and at nine in ten junctions {Range(result.DemandFactors)} times that.";
        return $"The correction is kept. {friction} {demand}";
    }
}
