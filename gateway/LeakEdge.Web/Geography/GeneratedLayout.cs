// A diagram for a model without coordinates: places whose distances are close to those along the mains, d.
//
//     stress = Σ w·(|x_i − x_j| − d_ij)²,    w = 1 / d²
//
// The sum is over each node's nearest few and over a few far-apart pivots, each weighted for the nodes that it stands
// for, so the work is linear in the network's size. It starts from classical scaling of the distances to the pivots,
// and then moves each node in turn to where its terms want it on average, which never raises its own stress:
//
//     x_i ← Σ w·(x_j + d·(x_i − x_j) / |x_i − x_j|) / Σ w

using LeakEdge.Hydraulics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace LeakEdge.Web.Geography;

internal sealed class GeneratedLayout
{
    private const int MostPivots = 40;
    private const int NearestNodes = 16;
    private const int Rounds = 80;

    private readonly Network _network;

    /// <summary>In typical links, and limited so that neither a valve nor a trunk main decides the picture.</summary>
    private readonly double[] _lengths;

    private readonly MapPoint[] _places;

    private GeneratedLayout(Network network)
    {
        _network = network;
        double[] pipes =
        [
            .. network.Links.Select(link => link.Length).Where(length => length > 0).Order().DefaultIfEmpty(1),
        ];
        _lengths = [.. network.Links.Select(link => Math.Clamp(link.Length / pipes[pipes.Length / 2], 0.4, 3))];
        _places = new MapPoint[network.Nodes.Length];
    }

    /// <summary>
    /// Always the same for the same network. Parts that are not joined stand side by side, the largest first.
    /// </summary>
    public static MapPoint[] Of(Network network)
    {
        var layout = new GeneratedLayout(network);
        bool[] isSeen = new bool[network.Nodes.Length];
        List<int[]> parts = [];
        foreach (int first in Enumerable.Range(0, isSeen.Length).Where(node => !isSeen[node]))
        {
            parts.Add([.. layout.Outwards(first).Select(reached => reached.Node)]);
            Array.ForEach(parts[^1], node => isSeen[node] = true);
        }

        parts.ForEach(layout.Arrange);
        layout.Stack([.. parts.OrderByDescending(part => part.Length)]);
        return layout._places;
    }

    /// <summary>The two leading axes of the doubly centred squared distances.</summary>
    private static (Vector<double> X, Vector<double> Y) ClassicalScaling(List<double[]> distances)
    {
        Matrix<double> squares = Matrix<double>.Build.DenseOfColumnArrays(distances).PointwisePower(2);
        Vector<double> rows = squares.RowSums() / squares.ColumnCount,
            columns = squares.ColumnSums() / squares.RowCount;
        double mean = rows.Average();
        squares.MapIndexedInplace((row, column, value) => value - rows[row] - columns[column] + mean, Zeros.Include);
        Evd<double> axes = squares.TransposeThisAndMultiply(squares).Evd(Symmetricity.Symmetric);
        Vector<double> Axis(int rank)
        {
            Vector<double> axis = squares * axes.EigenVectors.Column(distances.Count - rank);
            return axis / Math.Sqrt(Math.Max(1e-12, axis.L2Norm()));
        }

        return (Axis(1), Axis(2));
    }

    /// <summary>Classical scaling, stretched so that the distances from the first pivot are right on average.</summary>
    private static MapPoint[] FirstPlaces(int firstPivot, List<double[]> distances)
    {
        var (x, y) = ClassicalScaling(distances);
        IEnumerable<int> nodes = Enumerable.Range(0, x.Count);
        double drawn = nodes.Sum(node => double.Hypot(x[node] - x[firstPivot], y[node] - y[firstPivot]));
        double scale = distances[0].Sum() / Math.Max(1e-9, drawn);

        // The jitter parts twin branches, which are equally far from every pivot.
        var random = new Random(1);
        double Jittered(double value) => (scale * value) + (0.3 * random.NextDouble());

        return [.. nodes.Select(node => new MapPoint(Jittered(x[node]), Jittered(y[node])))];
    }

    /// <summary>The weighted mean of the places at which each term would have the node.</summary>
    private static MapPoint BestPlace(MapPoint present, StressTerm[] terms, MapPoint[] places)
    {
        (double x, double y, double total) = (0, 0, 0);
        foreach (StressTerm term in terms)
        {
            MapPoint other = places[term.Other];
            (double across, double down) = (present.X - other.X, present.Y - other.Y);
            double stretch = term.Distance / Math.Max(1e-9, Math.Sqrt((across * across) + (down * down)));
            x += term.Weight * (other.X + (stretch * across));
            y += term.Weight * (other.Y + (stretch * down));
            total += term.Weight;
        }

        return new MapPoint(x / total, y / total);
    }

    /// <summary>Every node that can be reached, the nearest first.</summary>
    private IEnumerable<(int Node, double Distance)> Outwards(int start)
    {
        HashSet<int> seen = [];
        var queue = new PriorityQueue<int, double>([(start, 0)]);
        while (queue.TryDequeue(out int node, out double distance))
        {
            if (seen.Add(node))
            {
                yield return (node, distance);
                foreach (int link in _network.LinksAt(node))
                {
                    queue.Enqueue(_network.Links[link].OtherEnd(node), distance + _lengths[link]);
                }
            }
        }
    }

    private void Arrange(int[] nodes)
    {
        if (nodes.Length < 2)
        {
            return;
        }

        var indices = nodes.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        (List<int> pivots, List<double[]> distances) = ChoosePivots(nodes, indices);
        MapPoint[] places = FirstPlaces(pivots[0], distances);
        double nodesPerPivot = (double)nodes.Length / pivots.Count;
        IEnumerable<StressTerm> TermsOf(int node, int index)
        {
            foreach (var (near, distance) in Outwards(node).Skip(1).Take(NearestNodes))
            {
                yield return StressTerm.Of(indices[near], distance, nodeCount: 1);
            }

            foreach (var (column, pivot) in pivots.Index().Where(each => distances[each.Index][index] > 0))
            {
                double distance = distances[column][index];
                yield return StressTerm.Of(pivot, distance, nodeCount: Math.Min(nodesPerPivot, distance));
            }
        }

        StressTerm[][] terms = [.. nodes.Select((node, index) => TermsOf(node, index).ToArray())];
        for (int move = 0; move < Rounds * nodes.Length; move++)
        {
            int node = move % nodes.Length;
            places[node] = BestPlace(places[node], terms[node], places);
        }

        foreach ((int index, int node) in nodes.Index())
        {
            _places[node] = places[index];
        }
    }

    /// <summary>Each is the node furthest from those before it.</summary>
    private (List<int> Pivots, List<double[]> Distances) ChoosePivots(int[] nodes, Dictionary<int, int> indices)
    {
        (List<int> pivots, List<double[]> distances) = ([], []);
        double[] nearest = [.. nodes.Select(_ => double.PositiveInfinity)];
        while (pivots.Count < Math.Min(MostPivots, nodes.Length))
        {
            int pivot = pivots.Count == 0 ? nodes.Length - 1 : Array.IndexOf(nearest, nearest.Max());
            pivots.Add(pivot);
            distances.Add(new double[nodes.Length]);
            foreach ((int node, double distance) in Outwards(nodes[pivot]))
            {
                distances[^1][indices[node]] = distance;
                nearest[indices[node]] = Math.Min(nearest[indices[node]], distance);
            }
        }

        return (pivots, distances);
    }

    /// <summary>Moves the parts into rows, from the top down.</summary>
    private void Stack(List<int[]> parts)
    {
        const double Gap = 2;
        double rowWidth = 2 * Math.Sqrt(_places.Length),
            x = 0,
            y = 0,
            rowHeight = 0;
        foreach (int[] part in parts)
        {
            (double left, double top) = (part.Min(node => _places[node].X), part.Max(node => _places[node].Y));
            double width = part.Max(node => _places[node].X) - left;
            double height = top - part.Min(node => _places[node].Y);
            if (x > 0 && x + width > rowWidth)
            {
                (x, y, rowHeight) = (0, y - rowHeight - Gap, 0);
            }

            foreach (int node in part)
            {
                _places[node] = new MapPoint(
                    Math.Round(_places[node].X - left + x, 3),
                    Math.Round(_places[node].Y - top + y, 3)
                );
            }

            (x, rowHeight, rowWidth) = (x + width + Gap, Math.Max(rowHeight, height), Math.Max(rowWidth, width));
        }
    }

    /// <summary>One term of a node's stress. Single precision halves the memory of a large network's.</summary>
    private readonly record struct StressTerm(int Other, float Distance, float Weight)
    {
        /// <param name="nodeCount">How many nodes the other one stands for.</param>
        public static StressTerm Of(int other, double distance, double nodeCount) =>
            new(other, (float)distance, (float)(nodeCount / (distance * distance)));
    }
}
