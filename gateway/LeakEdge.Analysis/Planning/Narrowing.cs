using LeakEdge.Analysis.Calibration.Inference;
using LeakEdge.Analysis.Calibration.Inputs;
using LeakEdge.Analysis.Calibration.Modelling;
using LeakEdge.Analysis.Gauges;
using LeakEdge.Events;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;
using MathNet.Numerics.Statistics;
using NodaTime;

namespace LeakEdge.Analysis.Planning;

/// <summary>
/// Weighs an open leak's candidates again, by what portable loggers read. The equations are in
/// <see cref="AddedLoggers"/>.
/// </summary>
internal static class Narrowing
{
    public const int MostLoggers = 20;

    private const int LeastHours = 12;
    private const int StateCount = 6,
        LeastStateHours = 3;

    /// <summary>The share of each state's hours that a fitted sensor must have read.</summary>
    private const double LeastReadShare = 0.7;

    /// <summary>
    /// The noise is as stated with the weight of so many readings; a worse misfit then widens the area.
    /// </summary>
    private const double NoiseConfidence = 4;

    /// <param name="portable">Pressure loggers that the pack does not have.</param>
    /// <param name="readings">
    /// Of the pack's sensors and then <paramref name="portable"/>. Only hours that have every portable logger count.
    /// </param>
    /// <exception cref="InputException">
    /// The loggers do not fit the model, the hours are too few, or the inflow is not metered.
    /// </exception>
    public static (LeakLocation Location, int Hours) Run(
        SitePack pack,
        LeakLocation location,
        IReadOnlyList<Sensor> portable,
        HourlyReadings readings,
        DateTimeZone timeZone,
        Conditions? conditions = null
    )
    {
        Check(pack, portable);
        (conditions ??= new Conditions()).Check();
        var suspects = new Suspects(pack, location);
        bool HasPortables(SteadyHour hour) => hour.Channels[^portable.Count..].All(double.IsFinite);
        List<SteadyHour> steady =
        [
            .. SteadyHours.Find(pack.Plan, readings, timeZone).Where(HasPortables).TakeLast(Conditions.MostHours),
        ];
        List<SteadyHour[]> groups = SteadyHours.Group(steady, StateCount, LeastStateHours);
        int hours = groups.Sum(group => group.Length);
        if (suspects.Count == 0)
        {
            throw new InputException("the leak has no candidate with a flow");
        }

        if (hours < LeastHours)
        {
            throw new InputException(
                $"only {hours} hours have the inflow and every portable logger; at least {LeastHours} are needed, "
                    + "by night and by day"
            );
        }

        var model = new MeteredModel(pack.Plan, pack.Network, new PlacedSensors(pack.Network, portable).Elements);
        double leakM3s = suspects
            .Leaks.Zip(suspects.Probabilities, (leak, chance) => chance * leak.FlowM3s * model.MeteredShare(leak.Pipe))
            .Sum();
        var states = new List<(OperatingPoint Point, double Share)>();
        var means = new List<double[]>();
        foreach (SteadyHour[] group in groups)
        {
            (OperatingPoint point, double[] meanResiduals) = SolveMeanState(model, group, leakM3s, portable.Count);
            states.Add((point, (double)group.Length / hours));
            means.Add(meanResiduals);
        }

        // A fitted sensor with long gaps saw other hours than the rest, and is left out.
        int own = model.Gauges.Length - portable.Count;
        bool IsWhole(Gauge gauge) => groups.TrueForAll(group => WasMostlyRead(gauge, group));
        bool IsUsable(Gauge gauge, int index) =>
            IsWhole(gauge) && means.TrueForAll(mean => double.IsFinite(mean[index]));
        Gauge[] fitted = suspects.Nearest(model.Gauges[..own].Where(IsUsable));
        Conditions asRead = conditions with { Hours = hours };
        var added = new AddedLoggers(states, fitted, model.Gauges[own..], suspects, asRead, pack.Plan.MeanDemandM3s);
        int[] allPortables = [.. Enumerable.Range(0, portable.Count)];
        (double[][] effects, Func<double[], double[], double[]> whiten) = added.Whiten(allPortables);
        double[] atFitted =
        [
            .. means.SelectMany(_ => fitted, (mean, gauge) => mean[Array.IndexOf(model.Gauges, gauge)]),
        ];
        double[] atPortable =
        [
            .. Enumerable.Range(own, portable.Count).SelectMany(_ => means, (gauge, mean) => mean[gauge]),
        ];
        return (Reweigh(pack, suspects, effects, whiten(atFitted, atPortable)), hours);
    }

    /// <exception cref="InputException">The list is not one of further pressure loggers.</exception>
    public static void Check(SitePack pack, IReadOnlyList<Sensor> portable)
    {
        if (portable.Count is 0 or > MostLoggers)
        {
            throw new InputException($"give from 1 to {MostLoggers} portable loggers");
        }

        foreach ((int index, Sensor sensor) in portable.Index())
        {
            if (
                sensor.Kind != SensorKind.Pressure
                || pack.Sensors.Any(own => own.Id.Equals(sensor.Id, StringComparison.OrdinalIgnoreCase))
            )
            {
                throw SensorList.Error(portable, index, "list only pressure loggers that the pack does not have");
            }
        }
    }

    /// <summary>
    /// The leak-free model in the mean state of some like hours, and each gauge's mean residual in them.
    /// </summary>
    private static (OperatingPoint Point, double[] MeanResiduals) SolveMeanState(
        MeteredModel model,
        SteadyHour[] hours,
        double leakM3s,
        int portableCount
    )
    {
        double[][] residuals = Array.ConvertAll(hours, hour => model.Residuals(hour, leakM3s));
        BoundaryConditions mean = model.Conditions.MeanOf(hours);
        double MeanOf(int gauge) => residuals.Select(hour => hour[gauge]).Where(double.IsFinite).Mean();
        double[] meanResiduals = [.. Enumerable.Range(0, model.Gauges.Length).Select(MeanOf)];
        bool isSolved = model.Solve(mean with { InflowM3s = mean.InflowM3s - leakM3s }) is not null;
        if (!isSolved || !meanResiduals[^portableCount..].All(double.IsFinite))
        {
            throw new InputException(
                "the model cannot be solved for these readings, or has no water at a portable logger"
            );
        }

        return (model.Solver.Capture(), meanResiduals);
    }

    private static bool WasMostlyRead(Gauge gauge, SteadyHour[] hours) =>
        hours.Count(hour => double.IsFinite(hour.Channels[gauge.Channel])) >= LeastReadShare * hours.Length;

    private static LeakLocation Reweigh(SitePack pack, Suspects suspects, double[][] effects, double[] seen)
    {
        double misfit = effects.Min(effect =>
            effect.Zip(seen, (expected, measured) => Dense.Square(expected - measured)).Sum()
        );
        double noiseFactor = Math.Max(1, (NoiseConfidence + misfit) / (NoiseConfidence + seen.Length));
        double[] probabilities = suspects.After(effects, seen, noiseFactor);
        IEnumerable<RankedPipe> pipes = suspects.Leaks.Zip(probabilities, (leak, chance) =>
            new RankedPipe(leak.Pipe, chance, leak.FlowM3s)
        );
        return pack.Pipes.Locate([.. pipes.OrderByDescending(pipe => pipe.Weight)]);
    }
}
