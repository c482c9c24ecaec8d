namespace LeakEdge.Packs;

/// <summary>
/// The operating points of a pack at which a site really runs. Many models hold the peak demand, or that of another
/// decade, so these may lie far from the model's mean.
/// </summary>
/// <param name="Usual">The one that is nearest to the site's mean demand, in its commonest state of the pumps.</param>
internal sealed record VisitedPoints(int Usual, IReadOnlyList<int> All)
{
    private const double LeastOccupancy = 0.001;

    /// <summary>Before any readings are seen.</summary>
    public static VisitedPoints OfModel(SitePack pack) => new(NearestLevel(pack, 0, 1), []);

    /// <param name="occupancy">Point by point: the mean product of their weights in an hour.</param>
    public static VisitedPoints Of(SitePack pack, double[] occupancy)
    {
        int count = pack.AllPoints.Count;
        int[] points = [.. Enumerable.Range(0, count)];
        double[] shares = Array.ConvertAll(points, point => occupancy[(point * count)..((point + 1) * count)].Sum());

        double demandFactor = points.Sum(point => shares[point] * pack.AllPoints[point].DemandFactor);
        var byPumpState = points.GroupBy(point => pack.AllPoints[point].PumpState);
        int firstOfCommonest = byPumpState.MaxBy(state => state.Sum(point => shares[point]))!.First();

        int[] visited = Array.FindAll(points, point => occupancy[(point * count) + point] > LeastOccupancy);
        return new VisitedPoints(NearestLevel(pack, firstOfCommonest, demandFactor), visited);
    }

    public bool IsSameAs(VisitedPoints other) => Usual == other.Usual && All.SequenceEqual(other.All);

    private static int NearestLevel(SitePack pack, int firstPoint, double demandFactor) =>
        Enumerable
            .Range(firstPoint, pack.Plan.DemandLevelCount)
            .MinBy(point => Math.Abs(pack.AllPoints[point].DemandFactor - demandFactor));
}
