using LeakEdge.Analysis.Monitoring;
using LeakEdge.Analysis.Pack;
using LeakEdge.Analysis.Readings;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using MathNet.Numerics.Statistics;
using NodaTime;

namespace LeakEdge.Analysis.Calibration;

/// <param name="ModelText">The corrected model if it is the better one, else the pack's own.</param>
/// <param name="DemandScale">The measured mean demand over the model's.</param>
/// <param name="ResistanceFactors">Of each pipe.</param>
/// <param name="DemandFactors">Of each junction with customers, apart from <paramref name="DemandScale"/>.</param>
internal sealed record CalibrationResult(
    string ModelText,
    Misfit Misfit,
    IReadOnlyList<Finding> Findings,
    int FittedHours,
    int HeldOutHours,
    double DemandScale,
    double[] ResistanceFactors,
    double[] DemandFactors
);

/// <summary>Corrects a pack's model from leak-free readings, and tests the corrected text on days that the fit did not see.</summary>
internal static class Calibrator
{
    /// <summary>Of a longer history, the newest eight weeks' worth is used.</summary>
    public const int MostHours = 8 * Hours.Week;

    private const int LeastFittedHours = 48,
        LeastHeldOutHours = 16;
    private const int HeldOutEveryDays = 4;
    private const int MostStates = 12,
        LeastStates = 3,
        LeastStateHours = 6;

    /// <summary>States × gauges. The work grows with its cube.</summary>
    private const int UsualRows = 400;

    /// <exception cref="InputException">The readings are too few, the inflow is not metered, or the model cannot follow it.</exception>
    public static CalibrationResult Run(
        SitePack pack,
        HourlyReadings readings,
        DateTimeZone timeZone,
        Action<double>? progress = null
    )
    {
        SteadyHour[] hours = [.. SteadyHours.Find(pack.Plan, readings, timeZone).TakeLast(MostHours)];
        ILookup<bool, SteadyHour> isHeldOut = hours
            .OrderBy(hour => hour.PumpState)
            .ToLookup(hour => (hour.Index - hours[0].Index) / Hours.Day % HeldOutEveryDays == 2);
        (SteadyHour[] fitted, SteadyHour[] heldOut) = ([.. isHeldOut[false]], [.. isHeldOut[true]]);
        if (fitted.Length < LeastFittedHours || heldOut.Length < LeastHeldOutHours)
        {
            throw new InputException(
                $"only {hours.Length} hours have the inflow, the levels and steady pumps; calibration needs at least {HeldOutEveryDays} whole days of them, and does best with four weeks"
            );
        }

        var model = new DrivenModel(pack.Plan, pack.Network);
        bool[] isTrusted = Trust(model, fitted);
        List<SteadyHour[]> groups = SteadyHours.Group(
            fitted,
            Math.Clamp(UsualRows / model.Gauges.Length, LeastStates, MostStates),
            LeastStateHours
        );
        Nuisance[] nuisances = Nuisance.Of(model);

        // Each pass measures the hours' scatter about a better model than the last.
        (FaultSearch Search, Posterior Fit) Pass(Correction from, Beliefs beliefs, double done)
        {
            progress?.Invoke(done);
            model.Use(from);
            List<MeanState> states = MeanState.Of(model, groups, isTrusted);
            var search = new FaultSearch(model, states, nuisances);
            return states.Any(state => state.Targets.Count(double.IsFinite) > 1) && search.Fit(from, beliefs) is { } fit
                ? (search, fit)
                : throw new InputException(
                    "there is nothing to fit: the readings hold only the inflow, or the model cannot be solved for it. Check the units in the sensor list"
                );
        }

        (FaultSearch faults, Posterior best) = Pass(Correction.None(model.Errors), new Beliefs([]), 0);
        (faults, best) = Pass(best.Linear.At, best.Beliefs, 0.2);
        best = faults.Run(best);
        if (faults.Switched.Count + best.Beliefs.Faulty.Count > 0)
        {
            best = Pass(best.Step(longestStep: 1), best.Beliefs, 0.7).Fit;
        }

        progress?.Invoke(0.85);
        Correction correction = best.Step(longestStep: 1);
        (double[] resistances, double[] demands) = (
            model.Errors.ResistanceFactors(correction.Parts),
            model.Errors.DemandFactors(correction.Parts)
        );
        double scale = DemandScale(model, correction, hours);
        var editor = new ModelEditor(pack.ModelText, pack.Network);
        int[] pipes = [.. Enumerable.Range(0, resistances.Length).Where(link => pack.Network.Links[link].IsPipe)];
        Array.ForEach(pipes, pipe => editor.ScaleResistance(pipe, resistances[pipe]));
        editor.ScaleDemands(Array.ConvertAll(demands, factor => scale * factor));
        Array.ForEach([.. correction.Switched.Order()], editor.Switch);
        HashSet<int> shifted =
        [
            .. correction
                .HeadShiftsM.Where(shift => editor.TryShiftHead(shift.Key, shift.Value))
                .Select(shift => shift.Key),
        ];

        string text = editor.Text;
        model.Use(Correction.None(model.Errors));
        var misfit = Misfit.Compare(
            model,
            new DrivenModel(pack.Plan, Network.Parse(text, pack.Plan.ModelName)),
            fitted,
            heldOut,
            isTrusted
        );
        Finding[] findings =
        [
            .. faults.Switched.Select(link => Findings.OfSwitched(pack, link, misfit.IsBetter)),
            .. best
                .Beliefs.Faulty.Order()
                .Select(nuisance =>
                    Findings.OfNuisance(
                        model,
                        nuisances[nuisance],
                        best.Estimate(nuisance),
                        misfit.IsBetter && shifted.Contains(nuisances[nuisance].Element)
                    )
                ),
            .. model
                .Gauges.Where((_, gauge) => !isTrusted[gauge])
                .Select(gauge => Findings.OfStuck(pack.Sensors[gauge.Channel])),
        ];
        return new CalibrationResult(
            misfit.IsBetter ? text : pack.ModelText,
            misfit,
            findings,
            fitted.Length,
            heldOut.Length,
            scale,
            Array.ConvertAll(pipes, pipe => resistances[pipe]),
            [.. demands.Where((_, node) => pack.Network.Nodes[node].BaseDemand > 0)]
        );
    }

    /// <summary>A logger that stands still for most of the time, while the model's pressure there moves, would ask for pipes with no friction.</summary>
    private static bool[] Trust(DrivenModel model, SteadyHour[] hours)
    {
        const double ClearSwingM = 0.2;
        SteadyHour[] sample = [.. hours.Where((_, index) => index % 5 == 0)];
        double[][] modelled = [.. sample.Select(hour => model.Solve(model.DriveOf(hour))).OfType<double[]>()];
        return
        [
            .. model.Gauges.Select(
                (gauge, index) =>
                    !gauge.IsPressure
                    || hours.Select(hour => hour.Channels[gauge.Channel]).Where(double.IsFinite).InterquartileRange()
                        is not < 1e-4
                    || modelled.Select(values => values[index]).InterquartileRange() is not > ClearSwingM
            ),
        ];
    }

    /// <summary>Each hour of the day counts alike, however many of its hours were usable.</summary>
    private static double DemandScale(DrivenModel model, Correction correction, SteadyHour[] hours)
    {
        model.Use(correction);
        var scales = hours
            .GroupBy(hour => (hour.HourOfWeek % Hours.Day, hour.PumpState))
            .OrderBy(group => group.Key.PumpState)
            .Select(group =>
                (HourOfDay: group.Key.Item1, Count: group.Count(), Drive: Drive.Mean([.. group.Select(model.DriveOf)]))
            )
            .Where(group => model.Solve(group.Drive) is not null)
            .Select(group =>
                (
                    group.HourOfDay,
                    group.Count,
                    Demand: group.Drive.Demands.Sum(demand => Math.Max(0, demand)),
                    model.Scale
                )
            )
            .ToList();
        double Weight(int hourOfDay, int count) =>
            (double)count / scales.Where(other => other.HourOfDay == hourOfDay).Sum(other => other.Count);
        return scales.Count == 0
            ? 1
            : scales.Sum(group => Weight(group.HourOfDay, group.Count) * group.Demand * group.Scale)
                / scales.Sum(group => Weight(group.HourOfDay, group.Count) * group.Demand);
    }
}
