// How much main a leak cannot be told from. Let G be the inner products of the leaks' whitened signatures, so that leak
// i shows with z² = G_ii. A leak in j, of whatever flow fits best, leaves unexplained
//
//     d² = (G_ii − max(0, G_ij)² / G_jj) / T        T = w·(κ + (ε·z)² / m)
//
// As in the monitor, T allows for the signatures' own error ε over m gauges, raises the noise by κ, and widens the area
// by w for a model that is plainly wrong. Noise scatters
// the misfit that is really seen as N(d², 4d²), and a 90% search area takes in pipes whose misfit is under about 4.
// So j is searched with probability
//
//     Φ((4 − d²) / 2d) ≈ (1 − d²/48)⁸

using System.Numerics;
using System.Runtime.InteropServices;

namespace LeakEdge.Analysis.Planning;

internal static class Confusion
{
    private const float NeverConfused = 48;

    /// <summary>The length that the spans of <see cref="LengthM"/> must have, with zeros at the end.</summary>
    public static int Padded(int count) =>
        (count + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;

    public static float Inverse(float own) => own > 1e-12f ? 1 / own : 0;

    /// <param name="own">G_ii.</param>
    /// <param name="overlaps">G_ij.</param>
    /// <param name="inverseOwns">1 / G_jj.</param>
    public static float LengthM(
        float own,
        ReadOnlySpan<float> overlaps,
        ReadOnlySpan<float> inverseOwns,
        ReadOnlySpan<float> lengthsM,
        int gaugeCount
    )
    {
        double errorVariance =
            Conditions.SignatureError * Conditions.SignatureError * own / Math.Max(3, gaugeCount - 2);
        double allowed = Conditions.AreaWidening * (Conditions.PlaceNoiseFactor(gaugeCount) + errorVariance);
        float slope = (float)(1 / (NeverConfused * allowed));
        ReadOnlySpan<Vector<float>> dots = MemoryMarshal.Cast<float, Vector<float>>(overlaps);
        ReadOnlySpan<Vector<float>> inverses = MemoryMarshal.Cast<float, Vector<float>>(inverseOwns)[..dots.Length];
        ReadOnlySpan<Vector<float>> lengths = MemoryMarshal.Cast<float, Vector<float>>(lengthsM)[..dots.Length];
        Vector<float> sum = default,
            start = new(1 - (slope * own));
        for (int block = 0; block < dots.Length; block++)
        {
            Vector<float> dot = Vector.MaxNative(dots[block], default);
            Vector<float> chance = Vector.MaxNative(start + (dot * inverses[block] * dot * slope), default);
            chance *= chance;
            chance *= chance;
            sum += chance * chance * lengths[block];
        }

        return Vector.Sum(sum);
    }
}
