// Locating in the leak signature space over a time horizon of one instant or more.
//
//     projection   the sensor whose space has the fewest overlapping domains, on average          (sections 3.1.2, 6.1)
//     distance     d_j = Σ_t |r̃*_t − r̃_jt| / T                                                    (eq. 14)
//     the list     places whose domain holds r̃* at 90% of the instants, nearest first             (section 5.4)
//
// A ratio to a residual near zero is all noise. So only sensors that clearly moved may be the projection, and an
// instant at which that sensor is silent or has hardly moved is left out.

using LeakEdge.Methods.Fitting;

namespace LeakEdge.Methods.Lss;

/// <param name="Sensors">Which sensors have a reading now; the other members follow this order.</param>
/// <param name="Noise">The size of each residual's error.</param>
/// <param name="Hours">How many hours this instant stands for.</param>
internal sealed record LssInstant(
    int[] Sensors,
    double[] Residuals,
    double[] Noise,
    SimulatedResiduals Simulated,
    double Hours
)
{
    public int IndexOf(int sensor) => Array.IndexOf(Sensors, sensor);

    public double Clarity(int sensor) =>
        IndexOf(sensor) is >= 0 and int index ? Math.Abs(Residuals[index]) / Noise[index] : 0;
}

/// <param name="Overlaps">For each sensor that could be the projection, fewest first. The first was used.</param>
/// <param name="Distances">By place.</param>
/// <param name="HeldShares">By place: the share of the hours in which its domain holds the leak.</param>
/// <param name="Scale">The mean distance of the leak from the origin.</param>
internal sealed record LssFinding(
    IReadOnlyList<(int Sensor, double Count)> Overlaps,
    double[] Distances,
    double[] HeldShares,
    double Scale
)
{
    public const double LeastHeldShare = 0.9;

    public IEnumerable<int> NearestFirst => Enumerable.Range(0, Distances.Length).OrderBy(place => Distances[place]);

    public IEnumerable<int> HoldingDomains => NearestFirst.Where(place => HeldShares[place] >= LeastHeldShare - 1e-9);
}

internal static class TimeHorizon
{
    private const int MostProjectionsTried = 6;

    /// <summary>Against the clearest sensor, or the clearest instant, less than this is near zero.</summary>
    private const double LeastClarity = 0.3;

    /// <summary>
    /// No instant puts a place further away than this many times the leak's own distance from the origin.
    /// </summary>
    private const double FarthestScales = 4;

    /// <summary>Null if no sensor moved at all.</summary>
    public static LssFinding? Locate(IReadOnlyList<LssInstant> instants)
    {
        (int Sensor, double Count)[] overlaps =
        [
            .. ClearSensors(instants)
                .Select(sensor => (sensor, Count: MeanOverlaps(instants, sensor)))
                .OrderBy(sensor => sensor.Count),
        ];
        if (overlaps.Length == 0)
        {
            return null;
        }

        int projection = overlaps[0].Sensor,
            places = instants[0].Simulated.PlaceCount;
        double least = LeastClarity * instants.Max(instant => instant.Clarity(projection));
        LssInstant[] clear = [.. instants.Where(instant => instant.Clarity(projection) > least)];
        double[] distances = new double[places];
        double[] held = new double[places];
        double hours = clear.Sum(instant => instant.Hours);
        double scale = 0;
        foreach (LssInstant instant in clear)
        {
            SignatureSpace space = instant.Simulated.ProjectedOn(instant.IndexOf(projection));
            double divisor = instant.Residuals[instant.IndexOf(projection)],
                share = instant.Hours / hours;
            double[] leak = Array.ConvertAll(instant.Residuals, residual => residual / divisor);
            double length = NonNegativeFit.Length(leak),
                farthest = FarthestScales * length;
            scale += share * length;
            for (int place = 0; place < places; place++)
            {
                // The ratio forgets the sign, but a leak cannot take water in.
                double distance =
                    space.Signs[place] == Math.Sign(divisor) ? space.Distance(place, leak) : double.PositiveInfinity;
                distances[place] += share * Math.Min(distance, farthest);
                held[place] += distance <= space.Radii[place] ? share : 0;
            }
        }

        return new LssFinding(overlaps, distances, held, scale);
    }

    /// <summary>The sensors that clearly moved, the clearest first.</summary>
    private static IEnumerable<int> ClearSensors(IReadOnlyList<LssInstant> instants)
    {
        double ClarityOf(int sensor) => instants.Sum(instant => instant.Hours * instant.Clarity(sensor));
        int[] sensors = [.. instants.SelectMany(instant => instant.Sensors).Distinct().OrderByDescending(ClarityOf)];
        return sensors
            .Where(sensor => ClarityOf(sensor) > LeastClarity * ClarityOf(sensors[0]))
            .Take(MostProjectionsTried);
    }

    private static double MeanOverlaps(IReadOnlyList<LssInstant> instants, int sensor)
    {
        LssInstant[] heard = [.. instants.Where(instant => instant.IndexOf(sensor) >= 0)];
        return heard.Sum(instant => instant.Hours * instant.Simulated.ProjectedOn(instant.IndexOf(sensor)).Overlaps)
            / heard.Sum(instant => instant.Hours);
    }
}
