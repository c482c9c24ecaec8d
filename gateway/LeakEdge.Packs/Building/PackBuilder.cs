using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Numerics;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Packs.Building;

/// <summary>Does all the hydraulics that a site will ever need, once.</summary>
internal static class PackBuilder
{
    private const int DemandLevels = 8;

    /// <summary>A day of hours in each of two pump states.</summary>
    private const int MostTimedPoints = 48;

    private const string TimedNote =
        "the model's timed valves are taken at their commonest setting, since it has too many pump states or sensors for a signature in each hour";

    /// <summary>Secants cost nodes² × points. Beyond this, which is some seconds' work, tangents are used.</summary>
    private const double MostSecantWork = 1e8;

    /// <summary>Signature values held while building, at four bytes each.</summary>
    private const double MostValues = 2.5e8;

    /// <param name="progress">Called with the share done, from any thread.</param>
    /// <exception cref="InputException">The model is broken, or the sensors do not fit it.</exception>
    public static SitePack Build(
        string modelText,
        string modelName,
        IReadOnlyList<Sensor> sensors,
        Action<double>? progress = null
    )
    {
        Network network = ModelFile.Parse(modelText, modelName);
        if (
            sensors.Count > SitePlan.MostSensors
            || !sensors.Any(sensor => sensor.Kind is SensorKind.Pressure or SensorKind.Flow)
        )
        {
            throw new InputException(
                $"a site needs at least one pressure or flow sensor, and can have at most {SitePlan.MostSensors} sensors"
            );
        }

        var placed = new PlacedSensors(network, sensors);
        var usual = UsualOperation.Of(network);
        var pumps = new PumpStates(network, placed, usual);
        double[] demandFactors = DemandFactors(usual);
        int pointCount = pumps.States.Count * DemandLevels;
        double valuesPerPoint = (double)network.Nodes.Length * sensors.Count;
        if (valuesPerPoint * pointCount > MostValues)
        {
            throw new InputException(
                modelName,
                $"{network.Nodes.Length} nodes with {sensors.Count} sensors are too many for one pack; cut the model into districts"
            );
        }

        var districts = new Districts(network, placed, usual, EverOpenLinks(network, usual, pumps));
        double usualLeak = SitePack.UsualLeakShare * usual.MeanDemandM3s;
        bool affordsSecants = Math.Pow(network.Nodes.Length, 2) * pointCount <= MostSecantWork;
        double[] sizes = affordsSecants ? [0.4 * usualLeak, 2 * usualLeak] : [0];
        var surveyor = new PointSurveyor(network, placed, districts, sizes);
        TimedOperation? timed = TimedOperation.Find(network);
        int timedCount = timed is null ? 0 : pumps.States.Count * TimedOperation.HourCount;
        bool isTooLarge = timedCount > MostTimedPoints || valuesPerPoint * timedCount > MostValues;
        PointSurvey[] all = Cores.Map(pointCount + (isTooLarge ? 0 : timedCount), Survey, progress);
        PointSurvey[] surveys = all[..pointCount];
        PointSurvey[] timedSurveys = all[pointCount..];
        string[] pressureNotes = PressureCheck.Run(network, surveys, usual.DemandFactors.Max());
        var grouping = new PipeGrouping(network, all);
        List<int[]> groups = grouping.FindGroups(placed.Sensors, usualLeak);
        if (groups.Count == 0)
        {
            throw new InputException(modelName, "the model has no pipe with water in it");
        }

        var plan = new SitePlan
        {
            ModelName = Path.GetFileName(modelName),
            Sensors = placed.Sensors,
            Balances = districts.Balances,
            InflowWeights = districts.InflowWeights,
            Zones = districts.Zones,
            Pumps = pumps.Pumps,
            Points = [.. surveys.Select(survey => survey.Point)],
            DemandLevelCount = DemandLevels,
            HeadControls = surveyor.HeadControls,
            Groups = groups,
            MeanDemandM3s = usual.MeanDemandM3s,
            DemandFactors = usual.DemandFactors,
            LeakSizesM3s = sizes,
            Notes =
            [
                .. PackNotes.Write(network, placed, districts, pumps, surveys, 2 * usualLeak),
                .. pressureNotes,
                .. isTooLarge ? [TimedNote] : Array.Empty<string>(),
            ],
            TimedPoints = timedSurveys.Length > 0 ? [.. timedSurveys.Select(survey => survey.Point)] : null,
        };
        return new SitePack(plan, modelText, network, grouping.Tabulate(surveys, groups, sizes))
        {
            TimedSignatures = timedSurveys.Length > 0 ? grouping.Tabulate(timedSurveys, groups, sizes) : null,
        };

        PointSurvey Survey(int index)
        {
            var solver = new HydraulicSolver(network);
            if (index < pointCount)
            {
                int state = pumps.States[index / DemandLevels];
                double factor = demandFactors[index % DemandLevels];
                usual.Solve(solver, pumps.Pumps, state, factor);
                return surveyor.Survey(solver, state, factor);
            }

            (int stateIndex, int hour) = Math.DivRem(index - pointCount, TimedOperation.HourCount);
            int pumpState = pumps.States[stateIndex];
            usual.Solve(solver, pumps.Pumps, pumpState, 1);
            timed!.Apply(solver, hour);
            solver.Solve();
            double hourFactor = timed.DemandM3s(hour) / usual.MeanDemandM3s;
            return surveyor.Survey(solver, pumpState, hourFactor);
        }
    }

    /// <summary>From below the quietest night to above the hottest day, closer together at the low end, and with the mean among them.</summary>
    private static double[] DemandFactors(UsualOperation usual)
    {
        double lowRoot = Math.Sqrt(Math.Clamp(0.7 * usual.DemandFactors.Min(), 0.08, 0.3));
        double highRoot = Math.Sqrt(Math.Clamp(1.3 * usual.DemandFactors.Max(), 1.7, 4));
        double[] factors = new double[DemandLevels];
        int nearestToMean = 0;
        for (int level = 0; level < DemandLevels; level++)
        {
            double root = lowRoot + ((highRoot - lowRoot) * level / (DemandLevels - 1));
            factors[level] = Math.Round(Math.Pow(root, 2), 3);
            nearestToMean = Math.Abs(factors[level] - 1) < Math.Abs(factors[nearestToMean] - 1) ? level : nearestToMean;
        }

        factors[nearestToMean] = 1;
        return factors;
    }

    /// <summary>A link that a control, a check valve or the water may open counts as open.</summary>
    private static bool[] EverOpenLinks(Network network, UsualOperation usual, PumpStates pumps)
    {
        IEnumerable<int> openAtFirst = network.LinksWhere(link =>
            link.InitialStatus != LinkStatus.Closed || link.SpeedPattern is not null
        );
        IEnumerable<int> everRunning = usual.RunningPumps.SelectMany(moment => moment.Pumps);
        IEnumerable<int> metered = pumps.Pumps.Select(pump => network.FindLink(pump.Pump));
        bool[] isOpen = new bool[network.Links.Length];
        foreach (int link in openAtFirst.Concat(network.ControlledLinks()).Concat(everRunning).Concat(metered))
        {
            isOpen[link] = true;
        }

        return isOpen;
    }
}
