using LeakEdge.Analysis.Gauges;
using LeakEdge.Hydraulics;

namespace LeakEdge.Analysis.Planning;

/// <summary>
/// What leaks do to gauges, on the nonlinear model. Unlike the pack's table, it serves places that have no logger yet.
/// </summary>
internal static class LeakEffect
{
    /// <summary>
    /// Gauge by leak: the change in the reading. Zero where the model cannot be solved, or the gauge is dry.
    /// </summary>
    public static float[][] Table(
        OperatingPoint point,
        IReadOnlyList<Gauge> gauges,
        IReadOnlyList<(int Pipe, double FlowM3s)> leaks
    )
    {
        var solver = new HydraulicSolver(point.Network);
        solver.Restore(point);
        double[] before = [.. gauges.Select(gauge => gauge.Read(solver))];
        float[][] table = [.. gauges.Select(_ => new float[leaks.Count])];
        for (int leak = 0; leak < leaks.Count; leak++)
        {
            solver.Restore(point);
            Open(solver, leaks[leak].Pipe, leaks[leak].FlowM3s);
            bool isSolved = solver.TrySolve();
            for (int gauge = 0; isSolved && gauge < gauges.Count; gauge++)
            {
                double change = gauges[gauge].Read(solver) - before[gauge];
                table[gauge][leak] = double.IsFinite(change) ? (float)change : 0;
            }
        }

        return table;
    }

    /// <summary>Half of the flow leaves at each end of the pipe.</summary>
    public static void Open(HydraulicSolver solver, int pipe, double flowM3s)
    {
        foreach (int node in (ReadOnlySpan<int>)[solver.Network.Links[pipe].From, solver.Network.Links[pipe].To])
        {
            solver.ExtraOutflows[node] +=
                solver.Network.Nodes[node].IsJunction && !solver.IsCutOff(node) ? flowM3s / 2 : 0;
        }
    }
}
