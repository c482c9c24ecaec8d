using System.Runtime.CompilerServices;
using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Packs;

/// <summary>The pumps that ran during one step of a model's own run.</summary>
internal sealed record PumpMoment(double Seconds, HashSet<int> Pumps);

/// <summary>A pump, by its link's index, and whether it is to run.</summary>
internal sealed record PumpOrder(int Link, bool Runs);

/// <summary>How a model behaves on average over a week of its own patterns and controls: the state that every operating point starts from.</summary>
internal sealed class UsualOperation
{
    private const long WeekSeconds = 7 * TimeOptions.SecondsPerDay;
    private const int MostSteps = 600;

    private static readonly ConditionalWeakTable<Network, UsualOperation> Known = [];

    private readonly Network _network;
    private readonly double[] _meanDemands;

    /// <summary>In the order of <see cref="Network.Sources"/>.</summary>
    private readonly double[] _meanHeads;

    /// <summary>The pumps, and the links that controls and rules act on.</summary>
    private readonly int[] _operated;

    /// <summary>In the order of <see cref="_operated"/>.</summary>
    private readonly UsualLink[] _links;

    private UsualOperation(Network network)
    {
        _network = network;
        var solver = new HydraulicSolver(network);
        _meanDemands = new double[network.Nodes.Length];
        DemandFactors = SurveyDemands(solver, _meanDemands);
        for (int node = 0; node < _meanDemands.Length; node++)
        {
            MeanDemandM3s += network.HasSource(node) ? Math.Max(0, _meanDemands[node]) : 0;
        }

        if (MeanDemandM3s <= 0)
        {
            throw new InputException(network.Name, "the model has no demand, so nothing shows how water moves in it");
        }

        _operated = [.. network.ControlledLinks().Union(network.LinksWhere(link => link.Kind == LinkKind.Pump))];
        Array.Sort(_operated);
        List<Moment> moments = RunWeek(solver);
        double totalSeconds = moments.Sum(moment => moment.Seconds);
        _meanHeads = new double[network.Sources.Length];
        for (int source = 0; source < _meanHeads.Length; source++)
        {
            _meanHeads[source] = moments.Sum(moment => moment.Seconds * moment.Heads[source]) / totalSeconds;
        }

        _links = [.. Enumerable.Range(0, _operated.Length).Select(index => UsualStateOf(index, moments, totalSeconds))];
        RunningPumps = moments.ConvertAll(PumpsOf);
    }

    public double MeanDemandM3s { get; }

    /// <summary>By node. A negative one is a supply.</summary>
    public IReadOnlyList<double> MeanDemands => _meanDemands;

    /// <summary>The total demand over its mean, for each hour of the week.</summary>
    public double[] DemandFactors { get; }

    /// <summary>Which pumps ran, step by step.</summary>
    public IReadOnlyList<PumpMoment> RunningPumps { get; }

    /// <summary>It takes a week's run of the model, so it is kept for as long as the model is.</summary>
    public static UsualOperation Of(Network network) => Known.GetValue(network, key => new UsualOperation(key));

    /// <summary>What the customers at these nodes take, on average.</summary>
    public double DemandOf(IEnumerable<int> nodes) => nodes.Sum(node => Math.Max(0, _meanDemands[node]));

    /// <summary>Sets a solver to the usual state, with demand scaled and some pumps as given. It is left unsolved.</summary>
    public void Apply(HydraulicSolver solver, double demandFactor, IEnumerable<PumpOrder> pumps)
    {
        solver.ResetOperation();
        solver.FollowsPressureControls = false;
        for (int node = 0; node < _meanDemands.Length; node++)
        {
            solver.Demands[node] = _meanDemands[node] * (_meanDemands[node] > 0 ? demandFactor : 1);
        }

        for (int source = 0; source < _meanHeads.Length; source++)
        {
            int node = _network.Sources[source];
            solver.SetFixedHead(node, _meanHeads[source]);
            if (_network.Nodes[node].Tank is { } tank)
            {
                // A tank at its limit would shut its own pipes.
                double margin = 0.02 * (tank.MaximumLevel - tank.MinimumLevel);
                double level = Math.Clamp(
                    solver.Pressure(node),
                    tank.MinimumLevel + margin,
                    tank.MaximumLevel - margin
                );
                solver.SetTankLevel(node, level);
            }
        }

        foreach (UsualLink link in _links)
        {
            Work(solver, link, link.IsOpen);
        }

        foreach (PumpOrder pump in pumps)
        {
            Work(solver, _links[Array.IndexOf(_operated, pump.Link)], pump.Runs);
        }
    }

    /// <summary>Sets a solver to one of a pack's operating points, and solves it.</summary>
    public void Solve(HydraulicSolver solver, IReadOnlyList<PumpSwitch> pumps, int pumpState, double demandFactor)
    {
        Apply(solver, demandFactor, OrdersOf(pumps, pumpState));
        solver.Solve();
    }

    /// <summary>For how long the model's own run had each state of these pumps.</summary>
    public double[] SecondsByPumpState(IReadOnlyList<PumpSwitch> pumps)
    {
        int[] links = [.. pumps.Select(pump => _network.FindLink(pump.Pump))];
        double[] seconds = new double[1 << links.Length];
        foreach (PumpMoment moment in RunningPumps)
        {
            int state = 0;
            for (int bit = 0; bit < links.Length; bit++)
            {
                state |= moment.Pumps.Contains(links[bit]) ? 1 << bit : 0;
            }

            seconds[state] += moment.Seconds;
        }

        return seconds;
    }

    /// <param name="pumpState">Bit k is set when pump k runs.</param>
    public IEnumerable<PumpOrder> OrdersOf(IReadOnlyList<PumpSwitch> pumps, int pumpState) =>
        pumps.Select((pump, bit) => new PumpOrder(_network.FindLink(pump.Pump), Runs: ((pumpState >> bit) & 1) == 1));

    /// <summary>Fills each node's mean demand, and returns <see cref="DemandFactors"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] SurveyDemands(HydraulicSolver solver, double[] means)
    {
        TimeOptions times = solver.Network.Times;
        double[] totals = new double[Hours.Week];
        int samplesPerHour = (int)Math.Clamp(3600 / times.PatternStepSeconds, 1, 12);
        int samples = totals.Length * samplesPerHour;
        double share = 1.0 / samples;
        for (int sample = 0; sample < samples; sample++)
        {
            // A model with no duration is a snapshot, whatever patterns it carries.
            long seconds = sample * 3600L / samplesPerHour;
            solver.ApplyPatterns(times.DurationSeconds > 0 ? seconds : 0);
            Span<double> demands = solver.Demands;
            double total = 0;
            for (int node = 0; node < demands.Length; node++)
            {
                means[node] += share * demands[node];
                total += double.MaxNative(0, demands[node]);
            }

            totals[(seconds + times.StartClockSeconds) / 3600 % totals.Length] += total;
        }

        double mean = totals.Average();
        return Array.ConvertAll(totals, total => mean > 0 ? Math.Round(total / mean, 6) : 1);
    }

    private List<Moment> RunWeek(HydraulicSolver solver)
    {
        long duration = _network.Times.DurationSeconds;
        long endSeconds = duration > 0 ? Math.Clamp(duration, TimeOptions.SecondsPerDay, WeekSeconds) : 0;
        int[] sources = [.. _network.Sources];
        List<Moment> moments = [];
        var run = new ExtendedPeriod(solver);
        solver.Solve();
        do
        {
            long from = run.Seconds;
            double[] heads = Array.ConvertAll(sources, node => solver.Heads[node]);
            bool[] isOpen = Array.ConvertAll(_operated, link => solver.Statuses[link] != LinkStatus.Closed);
            double[] settings = Array.ConvertAll(_operated, link => solver.Settings[link]);
            moments.Add(new Moment(run.Advance() - from, heads, isOpen, settings));
        } while (run.Seconds < endSeconds && moments.Count < MostSteps && solver.TrySolve());

        return moments;
    }

    /// <summary>Open if it was for half of the time, and with the median of the settings that it then had.</summary>
    private UsualLink UsualStateOf(int index, List<Moment> moments, double totalSeconds)
    {
        List<Moment> open = moments.FindAll(moment => moment.IsOpen[index]);
        List<double> settings = open.ConvertAll(moment => moment.Settings[index]);
        settings.Sort();
        double setting =
            settings.Count > 0 ? settings[settings.Count / 2] : _network.Links[_operated[index]].InitialSetting;
        return new UsualLink(_operated[index], IsOpen: open.Sum(moment => moment.Seconds) >= totalSeconds / 2, setting);
    }

    private PumpMoment PumpsOf(Moment moment)
    {
        bool Runs(int link, int index) => moment.IsOpen[index] && _network.Links[link].Kind == LinkKind.Pump;
        return new PumpMoment(moment.Seconds, [.. _operated.Where(Runs)]);
    }

    private void Work(HydraulicSolver solver, UsualLink usual, bool isOpen)
    {
        Link link = _network.Links[usual.Link];
        bool hasSetting = !link.IsPipe && (usual.Setting > 0 || (usual.Setting == 0 && link.IsValve));
        if (isOpen && hasSetting)
        {
            solver.SetSetting(usual.Link, usual.Setting);
        }
        else
        {
            solver.SetStatus(usual.Link, isOpen ? LinkStatus.Open : LinkStatus.Closed);
        }
    }

    /// <summary>One step of the run: the sources' heads, and the state of each operated link.</summary>
    private sealed record Moment(double Seconds, double[] Heads, bool[] IsOpen, double[] Settings);

    private sealed record UsualLink(int Link, bool IsOpen, double Setting);
}
