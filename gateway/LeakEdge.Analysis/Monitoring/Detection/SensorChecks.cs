// Faults that need no diagnosis. A sensor is stuck if it has repeated one value for much longer than it ever does. It
// is erratic if it alone explains many of the last day's outliers: with d its direction in the modes, e the
// innovations and S their variances, when (Σ d·e/S)² / Σ d²/S is most of Σ e²/S.

using System.Numerics;
using LeakEdge.Analysis.Monitoring.Baseline;
using LeakEdge.Analysis.Monitoring.State;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Readings;
using MathNet.Numerics.Statistics;

namespace LeakEdge.Analysis.Monitoring.Detection;

internal sealed class SensorChecks(SiteContext site)
{
    private const int LeastStuckValues = 5;
    private const int LeastErraticHours = 14;
    private const double OutlierWeight = 0.1;
    private const double ExplainedShare = 0.9;

    private History History => site.History;

    private int Now => History.End - 1;

    /// <summary>The hour since which a sensor has been stuck, if it is.</summary>
    public int? StuckSince(int sensor, Findings findings)
    {
        double value = History[Now][sensor];
        (int start, int count) = (Now, 0);
        for (
            int hour = Now;
            hour >= History.First
                && (History[hour][sensor] == value || (count > 0 && double.IsNaN(History[hour][sensor])));
            hour--
        )
        {
            (start, count) = History[hour][sensor] == value ? (hour, count + 1) : (start, count);
        }

        if (count < LeastStuckValues || !ShouldVary(sensor, value) || start - History.First < Hours.Week)
        {
            return null;
        }

        (int longest, int run, double last) = (0, 0, double.NaN);
        foreach (double earlier in Believed(sensor, start, findings))
        {
            (run, last) = (earlier == last ? run + 1 : 1, earlier);
            longest = Math.Max(longest, run);
        }

        return longest > 0 && count > 3 * longest ? start : null;
    }

    /// <summary>Whether a sensor that was left out has given believable values again.</summary>
    public bool HasRecovered(int sensor, Cause fault, Findings findings)
    {
        if (fault.Exclusion == Exclusion.Stuck)
        {
            double[] values = [.. ValuesBetween(sensor, Now - LayoutChooser.SilentInputHours, Now + 1)];
            return values.Length > 1 && values[^1] != values[^2];
        }

        double[] usual = [.. Believed(sensor, fault.Start, findings)];
        if (Now - fault.NoticedHour < Hours.Day || usual.Length == 0)
        {
            return usual.Length == 0;
        }

        (double low, double high) = (usual.Quantile(0.01), usual.Quantile(0.99));
        double[] recent = [.. ValuesBetween(sensor, Now + 1 - Hours.Day, Now + 1)];
        return recent.Length > 0 && recent.All(value => Math.Abs(value - ((low + high) / 2)) <= high - low);
    }

    /// <summary>The sensor behind most of the last day's outliers and glitches, and the first of those hours.</summary>
    public (string Sensor, int Since)? FindErratic(Residuals residuals, Rivals rivals)
    {
        int first = Math.Max(History.First, Now + 1 - Hours.Day);
        var blamed = new List<(string Sensor, int Hour)>();
        foreach (
            Cause glitch in residuals.Findings.Causes.Where(cause =>
                cause is { Exclusion: Exclusion.Passing, Kind: CauseKind.SensorOffset } && cause.End > first
            )
        )
        {
            blamed.AddRange(
                Enumerable
                    .Range(glitch.Start, Math.Min(2, glitch.End!.Value - glitch.Start))
                    .Select(hour => (glitch.Origin.Element!, hour))
            );
        }

        int[] outliers =
        [
            .. Enumerable
                .Range(first, History.End - first)
                .Where(hour => residuals.Responses.OutlierWeights[hour - History.First] < OutlierWeight),
        ];
        if (outliers.Length + blamed.Count < LeastErraticHours || residuals.Space.ModeCount < 2)
        {
            return null;
        }

        foreach (int hour in outliers)
        {
            if (Culprit(residuals.Responses, rivals, hour - History.First) is { } sensor)
            {
                blamed.Add((sensor, hour));
            }
        }

        IGrouping<string, (string Sensor, int Hour)>? worst = blamed
            .GroupBy(blame => blame.Sensor)
            .MaxBy(hours => hours.Count());
        return worst?.Count() >= LeastErraticHours ? (worst.Key, worst.Min(blame => blame.Hour)) : null;
    }

    private static string? Culprit(ModeFilter filter, Rivals rivals, int row)
    {
        double total = 0;
        var fits = new Projection[rivals.Sensors.Count];
        for (int vector = 0; vector < filter.Series.VectorCount; vector++)
        {
            ref readonly Innovation innovation = ref filter.RunOf(vector)[row];
            total += Vector.Sum(innovation.Error * innovation.Error * innovation.Precision);
            foreach ((int index, Rival sensor) in rivals.Sensors.Index())
            {
                Vector<double> direction = Innovations.EffectAt(
                    sensor.Effect.ByVector.AsSpan(vector * ModeStates.ShapeCount),
                    filter.Series.Loads[row]
                );
                fits[index] += new Projection(
                    Vector.Sum(direction * innovation.Precision * innovation.Error),
                    Vector.Sum(direction * innovation.Precision * direction)
                );
            }
        }

        (int best, Projection fit) = fits.Index().MaxBy(fit => fit.Item.ZSquared);
        return fit.ZSquared > ExplainedShare * total ? rivals.Sensors[best].Explanation.Origin.Element : null;
    }

    /// <summary>A pump, a second inlet or a full tank may rest for days. A district's only inlet does not.</summary>
    private bool ShouldVary(int sensor, double value)
    {
        double[] weights = site.Pack.Plan.InflowWeights;
        bool isOnlyInlet = weights[sensor] > 0 && weights.Count(weight => weight > 0) == 1;
        SensorKind kind = site.Pack.Sensors[sensor].Kind;
        return kind == SensorKind.Pressure || (kind == SensorKind.Flow && (value != 0 || isOnlyInlet));
    }

    private IEnumerable<double> ValuesBetween(int sensor, int from, int to)
    {
        int first = Math.Max(History.First, from);
        return Enumerable
            .Range(first, Math.Max(0, to - first))
            .Select(hour => History[hour][sensor])
            .Where(double.IsFinite);
    }

    /// <summary>The sensor's values in the weeks before an hour, without those of its earlier faults.</summary>
    private IEnumerable<double> Believed(int sensor, int before, Findings findings)
    {
        string id = site.Pack.Sensors[sensor].Id;
        Cause[] faults =
        [
            .. findings.Causes.Where(cause => cause.Exclusion != Exclusion.None && cause.Origin.Element == id),
        ];
        int first = Math.Max(History.First, before - (4 * Hours.Week));
        IEnumerable<int> hours = Enumerable
            .Range(first, Math.Max(0, before - first))
            .Where(hour => !faults.Any(fault => fault.IsActiveAt(hour)));
        return hours.Select(hour => History[hour][sensor]).Where(double.IsFinite);
    }
}
