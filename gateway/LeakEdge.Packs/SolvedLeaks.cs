// The signature of a leak that changes the flows and the pressure around it. It is an orifice, whose flow follows the
// square root of its pressure, and it is solved on the model at the nearest of the sizes Q_k = q_large · 1.5^k.
//
// A pack's leak q is the flow at the model's usual pressure. At the site's usual point it passes Q = f·q, so
//
//     s(q_k) = f · (x(orifice that passes Q_k at that point) − x(no leak)) / Q_k,      q_k = Q_k / f
//     s(q)   = s(q_k) + (q − q_k) · (s(q_k) − s(q_0)) / (q_k − q_0)
//
// where q_0 is the one of the pack's sizes that lies further from q_k.

using LeakEdge.Hydraulics;
using LeakEdge.Numerics;

namespace LeakEdge.Packs;

/// <summary>Signatures as point by channel, for each m³/s. It remembers its solves, and its answers never depend on them.</summary>
internal sealed class SolvedLeaks(SitePack pack, SolvedPoints points)
{
    private const double SizeRatio = 1.5;
    private const int LeastSize = -12;
    private const int MostSize = 12;
    private const int MostRememberedValues = 500_000;

    /// <summary>With less pressure left, the pipe cannot carry such a flow.</summary>
    private const double LeastPressureM = 1;

    /// <summary>Of a leak that the meters see less of, they do not show how it follows its pressure.</summary>
    private const double LeastMeteredShare = 0.3;

    private readonly int _channelCount = pack.Plan.ChannelCount();
    private readonly int[] _pointsAtMeanDemand =
    [
        .. pack.Plan.Points.Index().Where(point => point.Item.DemandFactor == 1).Select(point => point.Index),
    ];
    private readonly Dictionary<(Orifice Orifice, int Point), Solution?> _solved = [];
    private readonly Dictionary<Orifice, double> _coefficients = [];

    private HydraulicSolver Solver => points.Solver;

    /// <summary>The nearest k.</summary>
    public int SizeOf(double flowM3s)
    {
        double steps = Math.Log(Math.Max(flowM3s, 1e-12) / FlowOf(0), SizeRatio);
        return (int)Math.Clamp(Math.Round(steps), LeastSize, MostSize);
    }

    /// <summary>The signatures at the two ends of a pipe. The points that are not visited are read from the pack.</summary>
    public (double[] From, double[] To) AtEnds(int link, double flowM3s, VisitedPoints visited)
    {
        if ((long)_solved.Count * _channelCount > MostRememberedValues)
        {
            _solved.Clear();
            _coefficients.Clear();
        }

        Link pipe = pack.Network.Links[link];
        int group = pack.Pipes.GroupOf(link);
        return (AtNode(pipe.From, group, -1, flowM3s, visited), AtNode(pipe.To, group, 1, flowM3s, visited));
    }

    /// <summary>A storage balance is the outflow of its district, which holds all of a leak or none.</summary>
    private static double InBalance(double stored, Solution solved) =>
        stored > LeastMeteredShare ? solved.PassedShare : 0;

    private double FlowOf(int size) => 2 * pack.UsualLeakM3s * Math.Pow(SizeRatio, size);

    /// <param name="side">-1 if the node is at the start of the group's pipe, and 1 if at its end.</param>
    private double[] AtNode(int node, int group, int side, double flowM3s, VisitedPoints visited)
    {
        double flowRatio = FlowRatio(group, visited);
        var orifice = new Orifice(node, SizeOf(flowRatio * flowM3s), visited.Usual);
        double solvedM3s = FlowOf(orifice.Size) / flowRatio;
        double storedM3s = pack.Plan.LeakSizesM3s.MaxBy(size => Math.Abs(Math.Log(size / solvedM3s)));
        double reach = (flowM3s - storedM3s) / (solvedM3s - storedM3s);

        double[] signature = new double[pack.AllPoints.Count * _channelCount];
        for (int point = 0; point < pack.AllPoints.Count; point++)
        {
            (SignatureTable table, int row) = pack.TableOf(point);
            Solution? solved = visited.All.Contains(point) ? Solved(orifice, point) : null;
            Span<double> values = signature.Row(point, _channelCount);
            table.Read(row, group, solved is null ? flowM3s : storedM3s, values);
            for (int channel = 0; solved is not null && channel < _channelCount; channel++)
            {
                values[channel] += side * table.AlongPipe(row, channel, group);
                double exact =
                    channel < solved.BySensor.Length ? solved.BySensor[channel] : InBalance(values[channel], solved);
                values[channel] += reach * ((flowRatio * exact) - values[channel]);
            }
        }

        return signature;
    }

    /// <summary>f.</summary>
    private double FlowRatio(int group, VisitedPoints visited)
    {
        double atModelsMean = _pointsAtMeanDemand.Average(point => MeteredShare(group, point));
        return atModelsMean > LeastMeteredShare
            ? Math.Max(LeastMeteredShare, MeteredShare(group, visited.Usual)) / atModelsMean
            : 1;
    }

    private double MeteredShare(int group, int point)
    {
        Span<double> signature = stackalloc double[_channelCount];
        pack.Signatures.Read(point, group, pack.Plan.LeakSizesM3s[0], signature);
        return Dense.Dot(pack.Plan.InflowWeights, signature);
    }

    /// <summary>Null where the model has no answer.</summary>
    private Solution? Solved(Orifice orifice, int point)
    {
        if (!_solved.TryGetValue((orifice, point), out Solution? solution))
        {
            bool isJunction = pack.Network.Nodes[orifice.Node].IsJunction;
            solution = _solved[(orifice, point)] = isJunction ? Solve(orifice, point) : null;
        }

        return solution;
    }

    private Solution? Solve(Orifice orifice, int point)
    {
        double coefficient = Coefficient(orifice);
        double flowM3s = FlowOf(orifice.Size);
        double[] tight = points.Restore(point);
        Solver.LeakCoefficients[orifice.Node] = coefficient;
        Solver.ExtraOutflows[orifice.Node] = coefficient > 0 ? 0 : flowM3s;
        if (Solver.IsCutOff(orifice.Node) || !Solver.TrySolve())
        {
            return null;
        }

        double pressureM = Math.Max(0, Solver.Pressure(orifice.Node));
        double passedM3s = coefficient > 0 ? coefficient * Math.Sqrt(pressureM) : flowM3s;
        IEnumerable<double> changes = tight.Select((value, sensor) => points.Sensors.Read(Solver, sensor) - value);
        return new Solution([.. changes.Select(change => (float)(change / flowM3s))], passedM3s / flowM3s);
    }

    /// <summary>Zero if the network cannot carry that flow.</summary>
    private double Coefficient(Orifice orifice)
    {
        if (!_coefficients.TryGetValue(orifice, out double coefficient))
        {
            double flowM3s = FlowOf(orifice.Size);
            points.Restore(orifice.UsualPoint);
            Solver.ExtraOutflows[orifice.Node] = flowM3s;
            bool isCarried = Solver.TrySolve() && Solver.Pressure(orifice.Node) > LeastPressureM;
            coefficient = _coefficients[orifice] = isCarried ? flowM3s / Math.Sqrt(Solver.Pressure(orifice.Node)) : 0;
        }

        return coefficient;
    }

    /// <summary>For each m³/s of Q: the change in each sensor, and what the orifice passes at this point.</summary>
    private sealed record Solution(float[] BySensor, double PassedShare);

    /// <summary>The hole at a node that passes Q_size at the site's usual point.</summary>
    private readonly record struct Orifice(int Node, int Size, int UsualPoint);
}
