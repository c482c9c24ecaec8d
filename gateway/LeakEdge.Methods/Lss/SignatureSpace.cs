// The leak signature space at one instant. Dividing a residual by its value at the projection sensor n takes the leak's
// size out of it. For a leak at place j, simulated at s sizes,
//
//     signature   r̃_j = (1/s)·Σ_k r_jk / r_jk[n]              (eq. 9)
//     domain      the sphere around r̃_j that holds all s of those points          (eq. 10)

using System.Numerics.Tensors;
using LeakEdge.Numerics;

namespace LeakEdge.Methods.Lss;

/// <summary>Simulated residuals at one instant: place by size by sensor.</summary>
internal sealed record SimulatedResiduals(int PlaceCount, int SizeCount, int SensorCount)
{
    private readonly double[] _values = new double[PlaceCount * SizeCount * SensorCount];
    private readonly SignatureSpace?[] _spaces = new SignatureSpace?[SensorCount];

    public Span<double> this[int place, int size] => _values.Row((place * SizeCount) + size, SensorCount);

    /// <summary>Worked out once, so fill in the residuals first.</summary>
    public SignatureSpace ProjectedOn(int sensor) => _spaces[sensor] ??= new SignatureSpace(this, sensor);
}

internal sealed class SignatureSpace
{
    /// <summary>A sensor that moves by less than this share of the one that moves most does not see the leak.</summary>
    private const double LeastShare = 1e-4;

    private readonly double[] _centres;
    private readonly int _width;
    private long? _overlaps;

    /// <param name="projection">The index of the sensor to divide by.</param>
    public SignatureSpace(SimulatedResiduals simulated, int projection)
    {
        _width = simulated.SensorCount;
        _centres = new double[simulated.PlaceCount * _width];
        Radii = new double[simulated.PlaceCount];
        Signs = new int[simulated.PlaceCount];
        double[] point = new double[_width];
        for (int place = 0; place < simulated.PlaceCount; place++)
        {
            Signs[place] = SignOf(simulated, place, projection);
            for (int size = 0; size < simulated.SizeCount && Signs[place] != 0; size++)
            {
                Span<double> residual = simulated[place, size];
                Dense.AddScaled(Signature(place), 1 / (simulated.SizeCount * residual[projection]), residual);
            }

            for (int size = 0; size < simulated.SizeCount && Signs[place] != 0; size++)
            {
                TensorPrimitives.Divide(simulated[place, size], simulated[place, size][projection], point);
                Radii[place] = Math.Max(Radii[place], Distance(place, point));
            }
        }
    }

    public double[] Radii { get; }

    /// <summary>
    /// Which way a leak at each place moves the projection sensor. Zero if it has no signature here, since that sensor
    /// does not see it.
    /// </summary>
    public int[] Signs { get; }

    /// <summary>
    /// Pairs of places whose domains meet. A place with no signature can be told from none, and so counts against all.
    /// </summary>
    public long Overlaps => _overlaps ??= CountOverlaps();

    /// <summary>By sensor; the projection sensor's own coordinate is 1.</summary>
    public Span<double> Signature(int place) => _centres.Row(place, _width);

    public double Distance(int place, ReadOnlySpan<double> point) =>
        TensorPrimitives.Distance<double>(Signature(place), point);

    private long CountOverlaps()
    {
        // Two spheres can meet only if their shells around the origin do, so a sweep outwards skips most pairs.
        int[] places = [.. Enumerable.Range(0, Signs.Length).Where(place => Signs[place] != 0)];
        double[] inner = Array.ConvertAll(places, place =>
            TensorPrimitives.Norm<double>(Signature(place)) - Radii[place]
        );
        Array.Sort(inner, places);
        long overlaps = Pairs(Signs.Length) - Pairs(places.Length);
        for (int one = 0; one < places.Length; one++)
        {
            double radius = Radii[places[one]];
            for (int other = one + 1; other < places.Length && inner[other] <= inner[one] + (2 * radius); other++)
            {
                overlaps += Distance(places[one], Signature(places[other])) <= radius + Radii[places[other]] ? 1 : 0;
            }
        }

        return overlaps;
    }

    private static long Pairs(long count) => count * (count - 1) / 2;

    private static int SignOf(SimulatedResiduals simulated, int place, int projection)
    {
        int sign = Math.Sign(simulated[place, 0][projection]);
        for (int size = 0; size < simulated.SizeCount; size++)
        {
            Span<double> residual = simulated[place, size];
            double least = LeastShare * Math.Abs(TensorPrimitives.MaxMagnitude<double>(residual));
            sign = sign * residual[projection] > least ? sign : 0;
        }

        return sign;
    }
}
