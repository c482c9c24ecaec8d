using LeakEdge.Hydraulics;

namespace LeakEdge.Packs;

/// <summary>The pack's model at each of its operating points, for the few questions that its tables cannot answer.</summary>
internal sealed class SolvedPoints(SitePack pack)
{
    private readonly Dictionary<int, LeakFree> _solved = [];

    public HydraulicSolver Solver => field ??= new HydraulicSolver(pack.Network);

    public PlacedSensors Sensors => field ??= new PlacedSensors(pack.Network, pack.Sensors);

    private UsualOperation Usual => field ??= UsualOperation.Of(pack.Network);

    private TimedOperation Timed => field ??= TimedOperation.Find(pack.Network)!;

    /// <summary>Puts the solver in a point's leak-free state, and returns what the sensors then read.</summary>
    public double[] Restore(int point)
    {
        if (!_solved.TryGetValue(point, out LeakFree? solved))
        {
            solved = _solved[point] = Solve(point);
        }

        Solver.Restore(solved.State);
        return solved.Values;
    }

    /// <summary>On a new solver, so that the answer does not depend on what was solved before.</summary>
    private LeakFree Solve(int point)
    {
        var solver = new HydraulicSolver(pack.Network);
        PackPoint usual = pack.AllPoints[point];
        int timed = point - pack.Plan.Points.Count;
        Usual.Solve(solver, pack.Plan.Pumps, usual.PumpState, timed < 0 ? usual.DemandFactor : 1);
        if (timed >= 0)
        {
            Timed.Apply(solver, timed % TimedOperation.HourCount);
            solver.Solve();
        }

        double[] values = [.. pack.Sensors.Select((_, sensor) => Sensors.Read(solver, sensor))];
        return new LeakFree(solver.Capture(), values);
    }

    /// <param name="Values">By sensor.</param>
    private sealed record LeakFree(OperatingPoint State, double[] Values);
}
