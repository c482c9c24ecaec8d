using System.Numerics.Tensors;
using LeakEdge.Numerics;

namespace LeakEdge.Packs;

/// <summary>
/// The signature of a leak of any size, as point by channel, for each m³/s. Up to about twice the pack's large leak it is
/// read from the pack, and beyond that it is solved. What it remembers never changes its answers.
/// </summary>
internal sealed class LeakSignatures(SitePack pack, SolvedLeaks solved)
{
    /// <summary>See <see cref="SolvedLeaks.SizeOf"/>.</summary>
    private const int FirstSolvedSize = 2;

    private const int MostGatheredValues = 120_000;

    private readonly int _channelCount = pack.Plan.ChannelCount();
    private readonly Dictionary<int, StoredSignatures> _stored = [];

    public bool IsBeyondPack(double flowM3s) => pack.HasModel && solved.SizeOf(flowM3s) >= FirstSolvedSize;

    /// <param name="pipes">Link indices, with weights that need not add up to one.</param>
    public double[] Mixture(IReadOnlyList<(int Link, double Weight)> pipes, double flowM3s, VisitedPoints visited)
    {
        double[] mixture = new double[pack.AllPoints.Count * _channelCount];
        double total = pipes.Sum(pipe => pipe.Weight);
        if (IsBeyondPack(flowM3s))
        {
            foreach ((int link, double weight) in pipes)
            {
                (double[] from, double[] to) = solved.AtEnds(link, flowM3s, visited);
                Dense.AddScaled(mixture, weight / total / 2, from);
                Dense.AddScaled(mixture, weight / total / 2, to);
            }

            return mixture;
        }

        double blend = pack.Signatures.Blend(flowM3s);
        float[] sum = new float[mixture.Length];
        foreach ((int link, double weight) in pipes)
        {
            StoredSignatures stored = Stored(pack.Pipes.GroupOf(link));
            TensorPrimitives.MultiplyAdd(stored.Small, (float)((1 - blend) * weight / total), sum, sum);
            TensorPrimitives.MultiplyAdd(stored.Large, (float)(blend * weight / total), sum, sum);
        }

        return Array.ConvertAll(sum, value => (double)value);
    }

    /// <summary>The pack keeps each channel's groups together, so gathering one group is slow, and worth remembering.</summary>
    private StoredSignatures Stored(int group)
    {
        if (_stored.TryGetValue(group, out StoredSignatures? known))
        {
            return known;
        }

        if ((long)_stored.Count * pack.AllPoints.Count * _channelCount > MostGatheredValues)
        {
            _stored.Clear();
        }

        float[] small = Gather(group, pack.Plan.LeakSizesM3s[0]);
        float[] large = Gather(group, pack.Plan.LeakSizesM3s[^1]);
        return _stored[group] = new StoredSignatures(small, large);
    }

    private float[] Gather(int group, double flowM3s)
    {
        double[] signature = new double[pack.AllPoints.Count * _channelCount];
        for (int point = 0; point < pack.AllPoints.Count; point++)
        {
            (SignatureTable table, int row) = pack.TableOf(point);
            table.Read(row, group, flowM3s, signature.Row(point, _channelCount));
        }

        return PatternTable.Singles(signature);
    }

    private sealed record StoredSignatures(float[] Small, float[] Large);
}
