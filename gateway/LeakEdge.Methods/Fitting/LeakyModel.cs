// The nonlinear model at each of an observation's operating points, to try leaks on:
//
//     response = weigh( x(with the leaks) − x(without) )
//
// Where the operating point was read from the inflow meter, that inflow already holds the leak. The customers' demand
// is then lowered by the loss, so that the inflow stays what was measured.

using System.Numerics.Tensors;
using LeakEdge.Hydraulics;
using LeakEdge.Methods.Observing;

namespace LeakEdge.Methods.Fitting;

/// <summary>For one thread.</summary>
internal sealed class LeakyModel
{
    /// <summary>Below this a model's pressure says nothing of how a leak's flow varies.</summary>
    public const double LeastPressureM = 5;

    private readonly WeightedResiduals _residuals;
    private readonly PackModel _model;
    private readonly OperatingPoint[] _dry;
    private readonly double[][] _dryChannels;
    private readonly Dictionary<int, int> _middles = [];

    /// <param name="splitPipes">Each gets a junction in its middle.</param>
    public LeakyModel(WeightedResiduals residuals, IEnumerable<int>? splitPipes = null)
    {
        (_residuals, _model) = (residuals, PackModel.Of(residuals.Pack));
        Network network = residuals.Pack.Network;
        foreach (int pipe in splitPipes?.Distinct() ?? [])
        {
            // No id in a model can hold a semicolon.
            _middles[pipe] = network.Nodes.Length;
            network = network.SplitPipe(pipe, 0.5, network.Links[pipe].Id + ";leak");
        }

        Solver = new HydraulicSolver(network);
        (_dry, _dryChannels) = (new OperatingPoint[Blocks.Count], new double[Blocks.Count][]);
        for (int block = 0; block < Blocks.Count; block++)
        {
            _model.Solve(Solver, Blocks[block].Point);
            (_dry[block], _dryChannels[block]) = (Solver.Capture(), _model.Read(Solver));
        }

        double hours = Blocks.Sum(block => block.Hours);
        double MeanPressure(int node) =>
            Blocks.Select((block, index) => block.Hours * DryPressure(index, node)).Sum() / hours;
        UsualPressures = [.. Enumerable.Range(0, network.Nodes.Length).Select(MeanPressure)];
    }

    public HydraulicSolver Solver { get; }

    public Observation Observation => _residuals.Observation;

    public IReadOnlyList<ObservedBlock> Blocks => Observation.Blocks;

    /// <summary>By node: the mean over the observation's hours, with no leak.</summary>
    public double[] UsualPressures { get; }

    public int MiddleOf(int pipe) => _middles[pipe];

    /// <summary>A leak's flow in this block over its flow at the usual pressure.</summary>
    public double FlowRatio(int block, int node) =>
        Math.Sqrt(Math.Max(LeastPressureM, DryPressure(block, node)) / Math.Max(LeastPressureM, UsualPressures[node]));

    /// <summary>Puts <see cref="Solver"/> at a block's leak-free solution.</summary>
    public OperatingPoint Dry(int block)
    {
        Solver.Restore(_dry[block]);
        return _dry[block];
    }

    public Tangents Differentiate(int block)
    {
        Dry(block);
        return _model.Differentiate(Solver);
    }

    /// <summary>For each of some nodes, the weighted effect of each m³/s of a small leak there.</summary>
    public double[][] TangentColumns(IEnumerable<int> nodes)
    {
        Tangents[] tangents = [.. Enumerable.Range(0, Blocks.Count).Select(Differentiate)];
        return [.. nodes.Select(node => _residuals.Weigh(block => tangents[block].ByOutflow[node]))];
    }

    /// <summary>
    /// The change in each channel in one block, with <see cref="Solver"/> left at the solution. Null if there is none.
    /// </summary>
    /// <param name="open">Is given the block's index, and opens the leaks in <see cref="Solver"/>.</param>
    /// <param name="lossM3s">About what they lose together.</param>
    public double[]? Change(int block, Action<int> open, double lossM3s)
    {
        Dry(block);
        if (Blocks[block].Map is not null && lossM3s > 0)
        {
            double demand =
                    _residuals.Pack.Plan.Points[Blocks[block].Point].DemandFactor * _residuals.Pack.Plan.MeanDemandM3s,
                left = Math.Max(0, 1 - (lossM3s / demand));
            foreach (ref double customers in Solver.Demands)
            {
                customers *= customers > 0 ? left : 1;
            }
        }

        open(block);
        if (!Solver.TrySolve())
        {
            return null;
        }

        double[] channels = _model.Read(Solver);
        TensorPrimitives.Subtract(channels, _dryChannels[block], channels);
        return channels;
    }

    /// <summary>The same over all blocks, weighted as the residuals are.</summary>
    public double[]? Respond(Action<int> open, double lossM3s)
    {
        double[]?[] changes = [.. Enumerable.Range(0, Blocks.Count).Select(block => Change(block, open, lossM3s))];
        return changes.Contains(null) ? null : _residuals.Weigh(block => changes[block]!);
    }

    private double DryPressure(int block, int node) => _dry[block].Heads[node] - Solver.Network.Nodes[node].Elevation;
}
