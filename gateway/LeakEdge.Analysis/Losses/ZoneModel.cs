using LeakEdge.Hydraulics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Analysis.Losses;

/// <summary>
/// The customers nearest to one pressure logger, or those of the zones that have none, over the model's day.
/// </summary>
/// <param name="Sensor">The logger's index, or -1.</param>
/// <param name="Share">Of the district's demand.</param>
/// <param name="LoggerM">By hour of the day: the model's pressure at the logger.</param>
/// <param name="AverageM">By hour of the day: its pressure at these customers, weighted by their demand.</param>
/// <param name="Lowest">By hour of the day: the one of them with the least pressure.</param>
internal sealed record LoggerArea(
    int Sensor,
    double Share,
    double[] LoggerM,
    double[] AverageM,
    (string Junction, double Metres)[] Lowest
);

/// <summary>What the model says of a metered district's size and pressures.</summary>
/// <param name="RequiredPressureM">Null unless the model's demand depends on pressure.</param>
internal sealed record ZoneModel(double MainsKm, double? RequiredPressureM, IReadOnlyList<LoggerArea> Areas)
{
    private const int HoursPerDay = 24;

    /// <summary>Null if the model has no customer under pressure among the enclosed nodes.</summary>
    public static ZoneModel? Of(Network network, IReadOnlyList<Sensor> sensors, HashSet<int> enclosed)
    {
        double[][] pressures = PressuresByHour(network);
        bool IsSupplied(int node) =>
            pressures.All(hour => double.IsFinite(hour[node])) && pressures.Any(hour => hour[node] > 0);
        int[] customers = [.. enclosed.Where(node => network.Nodes[node].BaseDemand > 0 && IsSupplied(node)).Order()];
        if (customers.Length == 0)
        {
            return null;
        }

        int[] nearest = NearestLoggers(network, sensors);
        double DemandAt(int node) => network.Nodes[node].BaseDemand;
        double total = customers.Sum(DemandAt);
        LoggerArea AreaOf(int sensor, int[] nodes)
        {
            double demand = nodes.Sum(DemandAt);
            int logger = sensor < 0 ? -1 : network.FindNode(sensors[sensor].Element);
            double[] atLogger = [.. pressures.Select(hour => logger < 0 ? double.NaN : hour[logger])];
            double[] average = [.. pressures.Select(hour => nodes.Sum(node => DemandAt(node) * hour[node]) / demand)];
            (string, double) LowestIn(double[] hour)
            {
                int node = nodes.MinBy(node => hour[node]);
                return (network.Nodes[node].Id, hour[node]);
            }

            (string, double)[] lowest = Array.ConvertAll(pressures, LowestIn);
            return new LoggerArea(sensor, demand / total, atLogger, average, lowest);
        }

        double metres = network
            .Links.Where(link => enclosed.Contains(link.From) && enclosed.Contains(link.To))
            .Sum(link => link.Length);

        // EPANET's default of 0.1 psi says nothing of what customers are owed.
        double? required = network.Options.PressureDependence is { RequiredPressure: > 1 } law
            ? law.RequiredPressure
            : null;
        return new ZoneModel(
            metres / 1000,
            required,
            [.. customers.GroupBy(node => nearest[node], (sensor, nodes) => AreaOf(sensor, [.. nodes]))]
        );
    }

    /// <summary>By hour of the clock and node; NaN where the water is cut off.</summary>
    private static double[][] PressuresByHour(Network network)
    {
        var solver = new HydraulicSolver(network);
        var run = new ExtendedPeriod(solver);
        double[][] pressures = new double[HoursPerDay][];
        for (long due = 0; due < TimeOptions.SecondsPerDay; due += 3600)
        {
            solver.Solve();
            double PressureAt(int node) => solver.IsCutOff(node) ? double.NaN : solver.Pressure(node);
            pressures[network.Times.ClockAt(due) / 3600] =
            [
                .. Enumerable.Range(0, network.Nodes.Length).Select(PressureAt),
            ];
            while (run.Advance(due + 3600) < due + 3600)
            {
                solver.Solve();
            }
        }

        return pressures;
    }

    /// <summary>By node, along the mains. A logger says nothing of the far side of a pump or a control valve.</summary>
    private static int[] NearestLoggers(Network network, IReadOnlyList<Sensor> sensors)
    {
        int[] nearest = [.. network.Nodes.Select(_ => -1)];
        var queue = new PriorityQueue<(int Node, int Sensor), double>();
        foreach ((int index, Sensor logger) in sensors.Index().Where(sensor => sensor.Item.Kind == SensorKind.Pressure))
        {
            queue.Enqueue((network.FindNode(logger.Element), index), 0);
        }

        while (queue.TryDequeue(out (int Node, int Sensor) reached, out double metres))
        {
            if (nearest[reached.Node] >= 0)
            {
                continue;
            }

            nearest[reached.Node] = reached.Sensor;
            foreach (int index in network.LinksAt(reached.Node))
            {
                Link link = network.Links[index];
                if (
                    link.InitialStatus != LinkStatus.Closed
                    && link.Kind is LinkKind.Pipe or LinkKind.ThrottleControlValve
                )
                {
                    queue.Enqueue((link.OtherEnd(reached.Node), reached.Sensor), metres + link.Length);
                }
            }
        }

        return nearest;
    }
}
