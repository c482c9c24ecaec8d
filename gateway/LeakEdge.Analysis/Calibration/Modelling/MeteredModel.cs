// All demands d are multiplied by one scale, so that the model takes the metered inflow Q. With m the share of each
// node's outflow that passes the inflow meters,
//
//     scale ← scale + (Q − the model's inflow) / Σ m·d
//
// One step is exact unless there are emitters, or demand that follows pressure.

using LeakEdge.Analysis.Calibration.Inputs;
using LeakEdge.Analysis.Gauges;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Analysis.Calibration.Modelling;

/// <summary>A site's model, corrected or not, solved for the inflow, pump states and levels that were measured. For one thread.</summary>
internal sealed class MeteredModel
{
    private const int MostScalings = 5;
    private const double LeastScale = 0.01;

    /// <summary>The share by which the model's inflow may miss the metered one.</summary>
    private const double InflowTolerance = 1e-4;

    /// <summary>The least usual pressure to which a leak's flow is referred.</summary>
    private const double LeastPressureM = 5;

    private readonly UsualOperation _usual;
    private readonly SolverControls _controls;
    private readonly double[] _usualPressuresM;

    /// <summary>m, by node.</summary>
    private readonly double[] _meteredShares;

    private Correction _correction;
    private double[] _demandFactors;

    /// <param name="network">The pack's, or one that differs from it in numbers only.</param>
    /// <param name="furtherLoggers">The junctions of loggers that follow the pack's channels in each hour.</param>
    public MeteredModel(SitePlan plan, Network network, IReadOnlyList<int>? furtherLoggers = null)
    {
        var placed = new PlacedSensors(network, plan.Sensors);
        Plan = plan;
        Week = new ModelWeek(network);
        Conditions = new HourlyConditions(network, placed, Week);
        Errors = new ModelErrors(network);
        Solver = new HydraulicSolver(network);

        Gauge[] own = Array.FindAll(Gauge.Of(placed, plan.Balances), IsPressureOrFlow);
        Gauge[] further = [.. (furtherLoggers ?? []).Select(Gauge.AtJunction)];
        Gauges = [.. own, .. further];
        ChannelOfGauge =
        [
            .. own.Select(gauge => gauge.Channel),
            .. Enumerable.Range(plan.ChannelCount(), further.Length),
        ];
        InflowWeights = [.. Gauges.Select(gauge => gauge.Channel < 0 ? 0 : plan.InflowWeights[gauge.Channel])];

        _usual = UsualOperation.Of(network);
        _controls = new SolverControls(plan, Solver, _usual, Week.Valves);
        _correction = Correction.None(Errors);
        _demandFactors = [.. network.Nodes.Select(_ => 1.0)];

        _usual.Solve(Solver, plan.Pumps, plan.Points[0].PumpState, 1);
        _usualPressuresM = [.. Solver.Pressures.ToArray().Select(pressure => Math.Max(LeastPressureM, pressure))];
        _meteredShares = FindMeteredShares();

        bool IsPressureOrFlow(Gauge gauge) => plan.KindOf(gauge.Channel) is SensorKind.Pressure or SensorKind.Flow;
    }

    public HydraulicSolver Solver { get; }

    public Network Network => Solver.Network;

    public SitePlan Plan { get; }

    public ModelWeek Week { get; }

    public HourlyConditions Conditions { get; }

    public ModelErrors Errors { get; }

    public Gauge[] Gauges { get; }

    public int[] ChannelOfGauge { get; }

    /// <summary>By gauge.</summary>
    public double[] InflowWeights { get; }

    /// <summary>By node, its share of the length of all mains.</summary>
    public double[] SharesOfMains => field ??= Network.LengthShares();

    /// <summary>What the last solve multiplied the demands by, to meet the inflow.</summary>
    public double Scale { get; private set; }

    /// <summary>Whether a gauge is one sensor, and not a storage balance of several.</summary>
    public bool IsSensor(int gauge) => Gauges[gauge].Channel < Plan.Sensors.Count;

    public Sensor SensorOf(int gauge) => Plan.Sensors[Gauges[gauge].Channel];

    /// <summary>How much of a leak in this pipe shows in the inflow.</summary>
    public double MeteredShare(int pipe) =>
        (_meteredShares[Network.Links[pipe].From] + _meteredShares[Network.Links[pipe].To]) / 2;

    /// <summary>A leak's flow at a junction in the last solve, over its flow at the usual pressure.</summary>
    public double LeakFactor(int node) =>
        Network.Nodes[node].IsJunction && !Solver.IsCutOff(node)
            ? Math.Sqrt(Math.Max(0, Solver.Pressure(node)) / _usualPressuresM[node])
            : 0;

    /// <summary>By node, how the last solve's demands would change if they were shared as the mean demands are.</summary>
    public double[] DepartureFromMeanDemands()
    {
        double[] now = [.. Solver.Demands.ToArray().Select(demand => Math.Max(0, demand))];
        double[] mean = [.. _usual.MeanDemands.Zip(_demandFactors, (demand, factor) => factor * Math.Max(0, demand))];
        double level = now.Sum() / mean.Sum();
        return [.. mean.Zip(now, (usual, present) => (level * usual) - present)];
    }

    /// <summary>Later solves are of the model with this correction.</summary>
    public void Use(Correction correction)
    {
        if (correction.Parts != _correction.Parts)
        {
            SetFrictionAndDemand(correction.Parts);
        }

        if (correction.LeaksM3s != _correction.LeaksM3s)
        {
            SetLeaks(correction.LeaksM3s);
        }

        if (!correction.Switched.SetEquals(_correction.Switched))
        {
            _controls.ForgetStatuses();
        }

        _correction = correction;
    }

    /// <summary>By gauge, what it would read. Null if the model cannot be solved.</summary>
    public double[]? Solve(BoundaryConditions conditions)
    {
        _controls.Apply(conditions, _correction);
        SetOutflows(conditions.Outflows);
        (double scalableM3s, double fixedM3s) = MeteredDraws(conditions);
        double shortfall = conditions.InflowM3s - fixedM3s;
        Scale = 0;
        for (int attempt = 1; scalableM3s > 0; attempt++)
        {
            Scale = Math.Max(LeastScale, Scale + (shortfall / scalableM3s));
            SetDemands(conditions.Demands);
            if (!Solver.TrySolve())
            {
                break;
            }

            double[] values = Array.ConvertAll(Gauges, gauge => gauge.Read(Solver));
            shortfall = conditions.InflowM3s - Channels.WeightedSum(InflowWeights, values);
            if (Math.Abs(shortfall) < InflowTolerance * conditions.InflowM3s || attempt == MostScalings)
            {
                return values;
            }
        }

        return null;
    }

    /// <summary>By gauge, measured less modelled; NaN where either is missing.</summary>
    /// <param name="lessInflowM3s">Taken off the inflow, as not being demand.</param>
    public double[] Residuals(SteadyHour hour, double lessInflowM3s = 0)
    {
        double[]? values = Solve(Conditions.Of(hour) with { InflowM3s = hour.InflowM3s - lessInflowM3s });
        return [.. ChannelOfGauge.Select((channel, gauge) => hour.Channels[channel] - values?[gauge] ?? double.NaN)];
    }

    /// <summary>The derivative of the metered inflow by each node's outflow, at the last solve.</summary>
    private double[] FindMeteredShares()
    {
        var sensitivities = new Sensitivities(Solver);
        double[] shares = new double[Network.Nodes.Length];
        foreach ((Gauge gauge, double inflowWeight) in Gauges.Zip(InflowWeights).Where(gauge => gauge.Second != 0))
        {
            gauge.Differentiate(Solver, sensitivities, AddTerm);

            void AddTerm(double weight) => Dense.AddScaled(shares, inflowWeight * weight, sensitivities.ToOutflow);
        }

        return shares;
    }

    /// <summary>What passes the inflow meters: the demands at a scale of 1, and all that does not follow the scale.</summary>
    private (double ScalableM3s, double FixedM3s) MeteredDraws(BoundaryConditions conditions)
    {
        double scalableM3s = 0;
        double fixedM3s = 0;
        for (int node = 0; node < conditions.Demands.Length; node++)
        {
            scalableM3s += _meteredShares[node] * _demandFactors[node] * Math.Max(0, conditions.Demands[node]);
            fixedM3s += _meteredShares[node] * Math.Min(0, conditions.Demands[node]);
        }

        foreach ((int node, double flow) in conditions.Outflows)
        {
            fixedM3s += _meteredShares[node] * flow;
        }

        fixedM3s += _correction.LeaksM3s.Sum(leak => MeteredShare(leak.Key) * leak.Value);
        return (scalableM3s, fixedM3s);
    }

    private void SetFrictionAndDemand(double[] parts)
    {
        _demandFactors = Errors.DemandFactors(parts);
        foreach ((int link, double factor) in Errors.ResistanceFactors(parts).Index())
        {
            Solver.SetResistanceFactor(link, factor);
        }
    }

    /// <summary>Each leak is an orifice, shared between its pipe's ends.</summary>
    private void SetLeaks(IReadOnlyDictionary<int, double> leaksM3s)
    {
        Solver.LeakCoefficients.Clear();
        foreach ((int pipe, double flow) in leaksM3s)
        {
            int[] ends = Network.JunctionsOf(pipe);
            foreach (int node in ends)
            {
                Solver.LeakCoefficients[node] += flow / ends.Length / Math.Sqrt(_usualPressuresM[node]);
            }
        }
    }

    private void SetOutflows((int Node, double FlowM3s)[] outflows)
    {
        Solver.ExtraOutflows.Clear();
        foreach ((int node, double flow) in outflows)
        {
            Solver.ExtraOutflows[node] += flow;
        }
    }

    /// <summary>Supplies, which are negative demands, are not scaled.</summary>
    private void SetDemands(double[] unscaled)
    {
        Span<double> demands = Solver.Demands;
        for (int node = 0; node < demands.Length; node++)
        {
            demands[node] = unscaled[node] * (unscaled[node] > 0 ? Scale * _demandFactors[node] : 1);
        }
    }
}
