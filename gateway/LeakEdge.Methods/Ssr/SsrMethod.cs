// Method ssr: Sophocleous, Savic, Kapelan, Gilbert and Sage, Leak detection and localization based on search space
// reduction and hydraulic modelling (2018). Leaks are emitters at nodes. The candidates are cut down (SearchSpace), and
// a genetic algorithm (EmitterSearch) then minimises, with night hours weighted up by w,
//
//     F = Σ_t w_t·[ Σ (ΔH / H_pnt)² / NH  +  Σ (ΔQ / Q_pnt)² / NF ]          (eq. 7, whose minus is a misprint)
//
// F is given here as a mean, so that 1 is a fit to within the sensors' accuracy. More leaks always fit better; one more
// is accepted only while F is above 1 and that leak halves it.

using LeakEdge.Hydraulics;
using LeakEdge.Input;
using LeakEdge.Methods.Fitting;
using LeakEdge.Methods.Observing;
using LeakEdge.Packs;
using LeakEdge.Readings.Sensors;

namespace LeakEdge.Methods.Ssr;

internal sealed class SsrMethod
{
    private const int MostValves = 64;

    /// <summary>
    /// Every node takes several solves, so the time grows with the square of this: half a minute for 5,000.
    /// </summary>
    private const int MostNodes = 20_000;

    /// <summary>Hours in which the demand is below this share of its mean are night.</summary>
    private const double NightDemand = 0.6;

    private const double NeededGain = 0.5;

    private readonly LocateRequest _request;
    private readonly WeightedResiduals _residuals;
    private readonly LeakyModel _model;
    private readonly int[] _prvs;
    private readonly int[] _valves;
    private readonly List<object[]> _stages = [];
    private readonly List<object[]> _scenarios = [];
    private readonly List<string> _notes = [];

    public SsrMethod(LocateRequest request)
    {
        _request = request;
        _valves = [.. request.Options.DoubtfulValves.Select(FindValve).Distinct()];
        if (_valves.Length > MostValves)
        {
            throw new InputException($"at most {MostValves} valves can be in doubt");
        }

        if (Network.Nodes.Length > MostNodes)
        {
            throw new InputException(
                Pack.Plan.ModelName,
                $"ssr takes at most {MostNodes} nodes, and this model has {Network.Nodes.Length}; choose bayes, "
                    + "or cut the model into districts"
            );
        }

        _residuals = Weigh(request.ObserveAsPublished(), _ => true);
        _model = new LeakyModel(_residuals);
        int[] prvs = request.Options.FitsPrvs
            ? Network.LinksWhere(link => link.Kind == LinkKind.PressureReducingValve)
            : [];
        _prvs = Array.FindAll(prvs, prv => _model.Solver.Settings[prv] > 0);
    }

    private SitePack Pack => _request.Pack;

    private Network Network => Pack.Network;

    public LocateAnswer Run()
    {
        int[] nodes = SearchSpace.Junctions(Pack);
        if (nodes.Length == 0)
        {
            throw new InputException(
                Pack.Plan.ModelName,
                "ssr puts leaks at junctions, and no pipe of this model ends at one"
            );
        }

        _stages.Add(["All nodes", Network.Nodes.Length, 100.0, ""]);
        nodes = Reduce("Pipe nodes only", nodes, node => SearchSpace.IsPipeNode(_model, node), _ => "");
        Dictionary<int, double> least = SearchSpace.MinimumDetectableLeaks(_model, Pack, nodes, _request.AccuracyOf);
        string Detectable(int[] left) =>
            left.All(node => double.IsFinite(least[node]))
                ? $"{1000 * left.Average(node => least[node]):0.0##} L/s on average"
                : "";
        nodes = Reduce("Minimum detectable leak", nodes, node => double.IsFinite(least[node]), Detectable);
        double loss = TotalLoss(nodes);
        if (loss <= 1e-6 * Pack.UsualLeakM3s)
        {
            double[] nothing = new double[Network.Nodes.Length];
            return new LocateAnswer(Rankings.OfNodes(Pack, nothing, nothing), [], _notes) { Tables = [StageTable()] };
        }

        nodes = Reduce("Total loss", nodes, node => least[node] <= loss, _ => $"{1000 * loss:0.0##} L/s");
        (int Node, double LeastM3s)[] candidates =
        [
            .. nodes.Select(node => (node, least[node] <= loss ? least[node] : 0)),
        ];
        var search = new EmitterSearch(_residuals, _model, candidates, loss, _prvs, _valves, _request.Options.Seed);
        (List<Individual> population, Individual fittest) = CountLeaks(search, candidates, loss);
        int count = fittest.Places.Length;
        double largest = fittest.Amounts.Take(count).Max();
        int[] kept = Reduce(
            "Number of leaks",
            nodes,
            node => least[node] <= largest || fittest.Places.Any(place => nodes[place] == node),
            _ => $"{count}, of up to {1000 * largest:0.0##} L/s"
        );
        int[] places = [.. kept.Select(node => Array.BinarySearch(nodes, node))];
        Individual best = search.Finish(search.Explore(count, places, population), places);
        return Answer(search, nodes, places, best.Misfit <= fittest.Misfit ? best : fittest);
    }

    private int FindValve(string id) =>
        Network.FindLink(id) is >= 0 and int link && Network.Links[link].Kind != LinkKind.Pump
            ? link
            : throw new InputException(Pack.Plan.ModelName, $"there is no valve or pipe {UserText.Quote(id)}");

    /// <summary>The pressures together weigh as much as the flows together.</summary>
    private WeightedResiduals Weigh(Observation observation, Func<int, bool> isUsed)
    {
        int[] heard = [.. observation.HeardChannels().Where(isUsed)];
        Dictionary<SensorKind, int> counts = heard.CountBy(Pack.Plan.KindOf).ToDictionary();
        double ShareOfKind(int channel) => (double)counts[Pack.Plan.KindOf(channel)] * counts.Count / heard.Length;
        double AccuracyOf(int channel) => _request.AccuracyOf(channel) * Math.Sqrt(ShareOfKind(channel));
        double EmphasisOf(ObservedBlock block) =>
            Pack.Plan.Points[block.Point].DemandFactor < NightDemand ? _request.Options.NightWeight : 1;
        return new WeightedResiduals(observation, AccuracyOf, EmphasisOf, isUsed);
    }

    /// <summary>A stage that would leave nothing is skipped.</summary>
    private int[] Reduce(string stage, int[] nodes, Func<int, bool> stays, Func<int[], string> found)
    {
        int[] left = [.. nodes.Where(stays)];
        if (left.Length == 0)
        {
            _notes.Add(
                $"The stage '{stage}' would have left no node, and was skipped. "
                    + "The leak may be too small for sensors of this accuracy."
            );
            left = nodes;
        }

        _stages.Add([stage, left.Length, Math.Round(100.0 * left.Length / Network.Nodes.Length), found(left)]);
        return left;
    }

    /// <summary>
    /// From the flow meters, with the demand taken from the model: an inflow that is followed cannot show a loss.
    /// </summary>
    private double TotalLoss(int[] nodes)
    {
        WeightedResiduals flows = Weigh(_request.Observe(followInflow: false), channel =>
            Pack.Plan.KindOf(channel) == SensorKind.Flow
        );
        if (flows.SensorCount > 0 && SearchSpace.TotalLoss(flows, nodes) is var loss && loss > 1e-6 * Pack.UsualLeakM3s)
        {
            return loss;
        }

        _notes.Add("No flow meter shows a loss, so the total was taken from all sensors.");
        return SearchSpace.TotalLoss(_residuals, nodes);
    }

    /// <summary>Part II. The total loss over the mean detectable leak is the most that there can be.</summary>
    private (List<Individual> Population, Individual Fittest) CountLeaks(
        EmitterSearch search,
        (int Node, double LeastM3s)[] candidates,
        double loss
    )
    {
        bool isGiven = !_request.Options.FindsLeakCount;
        double detectableCount = Math.Clamp(
            loss / candidates.Average(candidate => candidate.LeastM3s),
            1,
            LocateRequest.MostLeaks
        );
        int most = (int)Math.Min(candidates.Length, isGiven ? _request.LeakCount : detectableCount);
        int[] places = [.. Enumerable.Range(0, candidates.Length)];
        (List<Individual> Population, Individual Fittest)? accepted = null;
        bool IsExplained() => !isGiven && accepted?.Fittest.Misfit <= _residuals.SensorCount;
        for (int count = 1; count <= most && !IsExplained(); count++)
        {
            List<Individual> population = search.Explore(count, places, accepted?.Population ?? []);
            Individual fittest = search.Polish(population[0]);
            _scenarios.Add([count, Math.Min(fittest.Misfit, _residuals.Total) / _residuals.SensorCount]);
            if (!isGiven && fittest.Misfit > NeededGain * accepted?.Fittest.Misfit)
            {
                break;
            }

            accepted = (population, fittest);
        }

        return accepted!.Value;
    }

    private LocateAnswer Answer(EmitterSearch search, int[] nodes, int[] places, Individual best)
    {
        int count = best.Places.Length;
        double[] flows = search.FlowsOf(best);
        double[] response = search.Respond(best) ?? new double[_residuals.Values.Length];
        double[] unexplained = [.. _residuals.Values.Zip(response, (residual, explained) => residual - explained)];
        var named = new LeakSet(best.Places, best.Amounts[..count], best.Misfit);
        double[] standIns = Rankings.StandIns(search.Columns, named, unexplained, _residuals.SensorCount);
        (double[] weights, double[] nodeFlows) = (new double[Network.Nodes.Length], new double[Network.Nodes.Length]);
        LeakSet[] singles = new LeakSets(_residuals, search.Columns).Singles();
        foreach (int place in places)
        {
            weights[nodes[place]] = standIns[place];
            nodeFlows[nodes[place]] = count == 1 && place == best.Places[0] ? flows[0] : singles[place].FlowsM3s[0];
        }

        IReadOnlyList<RankedPipe> ranking = Rankings.OfNodes(Pack, weights, nodeFlows);
        OperatingPoint dry = _model.Dry(_model.Blocks.Count - 1);
        int[] leakNodes = Array.ConvertAll(best.Places, place => nodes[place]);
        return new LocateAnswer(ranking, Rankings.InPipesAt(Pack, leakNodes.Zip(flows), ranking), _notes)
        {
            RanksAllLeaks = true,
            Tables =
            [
                StageTable(),
                ScenarioTable(),
                EmitterTable(leakNodes, best, flows),
                PrvTable(dry, best),
                ValveTable(dry, best),
            ],
        };
    }

    private DetailTable ScenarioTable() =>
        new(
            "scenarios",
            "The best fit for each number of leaks; 1 is within the sensors' accuracy",
            ["leaks", "misfit"],
            _scenarios
        );

    private DetailTable EmitterTable(int[] nodes, Individual best, double[] flowsM3s)
    {
        object[] RowOf(int node, int leak) =>
            [
                Network.Nodes[node].Id,
                1000 * SearchSpace.Coefficient(_model, node, best.Amounts[leak]),
                1000 * flowsM3s[leak],
            ];
        const string Title = "Emitters, with coefficients in L/s at 1 m of pressure";
        return new DetailTable("emitters", Title, ["node", "coefficient", "flow_lps"], [.. nodes.Select(RowOf)]);
    }

    private DetailTable PrvTable(OperatingPoint model, Individual best)
    {
        double[] changes = best.Amounts[best.Places.Length..];
        object[] RowOf(int prv, double change) =>
            [Network.Links[prv].Id, model.Settings[prv], model.Settings[prv] * (1 + change)];
        return new DetailTable(
            "prvs",
            "PRV settings",
            ["valve", "model_m", "fitted_m"],
            [.. _prvs.Zip(changes, RowOf)]
        );
    }

    private DetailTable ValveTable(OperatingPoint model, Individual best)
    {
        static string State(bool isClosed) => isClosed ? "closed" : "open";
        object[] RowOf(int valve, bool isReversed)
        {
            bool isClosed = model.Statuses[valve] == LinkStatus.Closed;
            return [Network.Links[valve].Id, State(isClosed), State(isClosed ^ isReversed)];
        }

        return new DetailTable(
            "valves",
            "Valve states",
            ["valve", "model", "fitted"],
            [.. _valves.Zip(best.Reversed, RowOf)]
        );
    }

    private DetailTable StageTable() =>
        new("stages", "What each stage left", ["stage", "nodes", "percent", "found"], _stages);
}
