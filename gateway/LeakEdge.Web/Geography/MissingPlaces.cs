using LeakEdge.Hydraulics;

namespace LeakEdge.Web.Geography;

/// <summary>Puts the nodes that a model left off its map among their neighbours.</summary>
internal static class MissingPlaces
{
    private const int SmoothingRounds = 50;

    /// <summary>Successive turns by this never repeat a direction.</summary>
    private const double GoldenAngle = 2.39996;

    /// <param name="network">With at least two nodes in different places.</param>
    public static MapPoint[] Fill(Network network)
    {
        MapPoint?[] places = [.. network.Nodes.Select(node => node.Position)];
        MapPoint[] known = [.. places.OfType<MapPoint>()];
        var corner = new MapPoint(known.Max(point => point.X), known.Min(point => point.Y));
        double step =
            double.Hypot(corner.X - known.Min(point => point.X), known.Max(point => point.Y) - corner.Y)
            / Math.Sqrt(known.Length)
            / 4;
        int[] missing = [.. Enumerable.Range(0, places.Length).Where(node => places[node] is null)];

        Spread(Enumerable.Range(0, places.Length).Except(missing));
        int islands = 0;
        foreach (int node in missing.Where(node => places[node] is null))
        {
            places[node] = new MapPoint(corner.X + (4 * step), corner.Y + (3 * step * islands++));
            Spread([node]);
        }

        // Dead ends stay where they are, or they would shrink into their neighbour.
        for (int round = 0; round < SmoothingRounds; round++)
        {
            foreach (int node in missing)
            {
                MapPoint[] around = [.. Neighbours(node).Select(other => places[other]!.Value)];
                places[node] =
                    around.Length < 2
                        ? places[node]
                        : new MapPoint(around.Average(point => point.X), around.Average(point => point.Y));
            }
        }

        return [.. places.Select(place => place!.Value)];

        IEnumerable<int> Neighbours(int node) =>
            network.LinksAt(node).ToArray().Select(link => network.Links[link].OtherEnd(node)).Distinct();

        void Spread(IEnumerable<int> placed)
        {
            for (var queue = new Queue<int>(placed); queue.TryDequeue(out int node); )
            {
                foreach (int next in Neighbours(node).Where(next => places[next] is null))
                {
                    places[next] = new MapPoint(
                        places[node]!.Value.X + (step * Math.Cos(GoldenAngle * next)),
                        places[node]!.Value.Y + (step * Math.Sin(GoldenAngle * next))
                    );
                    queue.Enqueue(next);
                }
            }
        }
    }
}
