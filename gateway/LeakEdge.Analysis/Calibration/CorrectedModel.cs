using LeakEdge.Analysis.Calibration.Inference;
using LeakEdge.Analysis.Calibration.Inputs;
using LeakEdge.Analysis.Calibration.Modelling;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Analysis.Calibration;

/// <summary>A pack's model with a correction written into its text.</summary>
internal sealed class CorrectedModel
{
    /// <param name="hours">Those whose mean demand the text is to have.</param>
    public CorrectedModel(SitePack pack, MeteredModel model, Correction correction, SteadyHour[] hours)
    {
        double[] resistances = model.Errors.ResistanceFactors(correction.Parts);
        double[] demands = model.Errors.DemandFactors(correction.Parts);
        int[] pipes = pack.Network.LinksWhere(link => link.IsPipe);
        ResistanceFactors = Array.ConvertAll(pipes, pipe => resistances[pipe]);
        DemandFactors = [.. demands.Where((_, node) => pack.Network.Nodes[node].BaseDemand > 0)];
        DemandScale = MeanScale(SolveDay(model, correction, hours));

        var editor = new ModelEditor(pack.ModelText, pack.Network);
        Array.ForEach(pipes, pipe => editor.ScaleResistance(pipe, resistances[pipe]));
        editor.ScaleDemands(Array.ConvertAll(demands, factor => DemandScale * factor));
        Array.ForEach([.. correction.Switched.Order()], editor.Switch);
        foreach ((HeadControl control, double metres) in correction.HeadShiftsM)
        {
            if (editor.TryShiftHead(control, metres))
            {
                ShiftedHeads.Add(control);
            }
        }

        Text = pack.IsCalibrated ? editor.Text : WithLastLine(editor.Text, SitePack.CalibratedComment);
    }

    public string Text { get; }

    /// <summary>The measured mean demand over the model's.</summary>
    public double DemandScale { get; }

    /// <summary>Of each pipe.</summary>
    public double[] ResistanceFactors { get; }

    /// <summary>Of each junction with customers, apart from <see cref="DemandScale"/>.</summary>
    public double[] DemandFactors { get; }

    /// <summary>Those of the correction's heads that could be written.</summary>
    public List<HeadControl> ShiftedHeads { get; } = [];

    private static string WithLastLine(string text, string line)
    {
        string lineEnd = text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        return (text.EndsWith('\n') ? text : text + lineEnd) + line + lineEnd;
    }

    /// <summary>One mean state for each hour of the day and state of the pumps.</summary>
    private static List<ScaledState> SolveDay(MeteredModel model, Correction correction, SteadyHour[] hours)
    {
        model.Use(correction);
        List<ScaledState> states = [];
        var groups = hours.GroupBy(hour => (HourOfDay: hour.HourOfWeek % Hours.Day, hour.PumpState));
        foreach (var group in groups.OrderBy(group => group.Key.PumpState))
        {
            BoundaryConditions conditions = model.Conditions.MeanOf(group);
            if (model.Solve(conditions) is not null)
            {
                double demandM3s = conditions.Demands.Sum(demand => Math.Max(0, demand));
                states.Add(new ScaledState(group.Key.HourOfDay, group.Count(), demandM3s, model.Scale));
            }
        }

        return states;
    }

    /// <summary>Each hour of the day counts alike, however many of its hours were usable.</summary>
    private static double MeanScale(List<ScaledState> states)
    {
        return states.Count == 0 ? 1 : states.Sum(state => Weight(state) * state.Scale) / states.Sum(Weight);

        double Weight(ScaledState state)
        {
            int atThatHour = states.Where(other => other.HourOfDay == state.HourOfDay).Sum(other => other.HourCount);
            return (double)state.HourCount / atThatHour * state.DemandM3s;
        }
    }

    /// <param name="DemandM3s">The model's own.</param>
    /// <param name="Scale">What that was multiplied by to meet the inflow.</param>
    private sealed record ScaledState(int HourOfDay, int HourCount, double DemandM3s, double Scale);
}
