// A signature is the change in every channel for each m³/s of leak:
//
//     s(point, group, q) = f · (x(leak of q·f) − x(no leak)) / (q·f),      f = √(p / p̄)
//
// f is the leak's flow at this operating point over its flow at its usual pressure p̄, so q is the usual flow.
// Head loss is not linear, so s is stored for a small and a large q, and is linear in q between them.
// s is that of the pipe's middle. A last layer holds half the difference between its ends, to be added or taken away.
// Each row (layer, point, channel) is stored as 14-bit integers with one scale.

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace LeakEdge.Packs;

internal sealed class SignatureTable
{
    private const float LargestStep = 8191;

    public SignatureTable(double[] leakSizesM3s, int pointCount, int channelCount, int groupCount)
    {
        LeakSizesM3s = leakSizesM3s;
        PointCount = pointCount;
        ChannelCount = channelCount;
        GroupCount = groupCount;
        Scales = new float[(leakSizesM3s.Length + 1) * pointCount * channelCount];
        Steps = new short[checked(Scales.Length * groupCount)];
    }

    public double[] LeakSizesM3s { get; }

    /// <summary>The layers before this one are the leak sizes.</summary>
    public int AlongPipeLayer => LeakSizesM3s.Length;

    public int PointCount { get; }

    public int ChannelCount { get; }

    public int GroupCount { get; }

    public float[] Scales { get; }

    public short[] Steps { get; }

    /// <summary>How far a leak's signature lies from the small leak's (0) towards the large one's (1).</summary>
    public double Blend(double flowM3s, double most = 1.5) =>
        LeakSizesM3s.Length == 1
            ? 0
            : Math.Clamp((Math.Abs(flowM3s) - LeakSizesM3s[0]) / (LeakSizesM3s[1] - LeakSizesM3s[0]), -0.25, most);

    /// <summary>One group's signature, by channel.</summary>
    public void Read(int point, int group, double flowM3s, Span<double> signature) =>
        ReadMixture(point, [(group, 1)], flowM3s, signature);

    /// <summary>The sum of some groups' signatures, each times its share.</summary>
    public void ReadMixture(
        int point,
        ReadOnlySpan<(int Group, double Share)> groups,
        double flowM3s,
        Span<double> signature
    )
    {
        double blend = Blend(flowM3s);
        for (int channel = 0; channel < ChannelCount; channel++)
        {
            int smallRow = Row(0, point, channel);
            int largeRow = Row(LeakSizesM3s.Length - 1, point, channel);
            ReadOnlySpan<short> smallSteps = Steps.AsSpan(smallRow * GroupCount, GroupCount);
            ReadOnlySpan<short> largeSteps = Steps.AsSpan(largeRow * GroupCount, GroupCount);
            double small = 0;
            double large = 0;
            foreach ((int group, double share) in groups)
            {
                small += share * smallSteps[group];
                large += share * largeSteps[group];
            }

            small *= Scales[smallRow];
            large *= Scales[largeRow];
            signature[channel] = small + (blend * (large - small));
        }
    }

    /// <summary>Half the difference between the two ends of a group's pipe.</summary>
    public double AlongPipe(int point, int channel, int group)
    {
        int row = Row(AlongPipeLayer, point, channel);
        return (double)Steps[(row * GroupCount) + group] * Scales[row];
    }

    /// <summary>One channel's response to a leak in each group.</summary>
    public void ReadRow(int layer, int point, int channel, Span<float> byGroup)
    {
        int row = Row(layer, point, channel);
        TensorPrimitives.ConvertChecked<short, float>(Steps.AsSpan(row * GroupCount, GroupCount), byGroup);
        TensorPrimitives.Multiply(byGroup, Scales[row], byGroup);
    }

    /// <summary>By channel, the responses to leaks in one vector's worth of groups. Lanes after the last group hold zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadTile(int layer, int point, int firstGroup, Span<Vector<float>> byChannel)
    {
        Span<short> padded = stackalloc short[Vector<short>.Count];
        for (int channel = 0; channel < byChannel.Length; channel++)
        {
            int row = Row(layer, point, channel);
            scoped ReadOnlySpan<short> steps = Steps.AsSpan((row * GroupCount) + firstGroup, GroupCount - firstGroup);
            if (steps.Length < padded.Length)
            {
                steps.CopyTo(padded);
                steps = padded;
            }

            byChannel[channel] = Scales[row] * Vector.ConvertToSingle(Vector.WidenLower(new Vector<short>(steps)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteRow(int layer, int point, int channel, ReadOnlySpan<float> byGroup)
    {
        int row = Row(layer, point, channel);
        float largest = 0;
        foreach (float value in byGroup)
        {
            largest = Math.Abs(value) > largest ? Math.Abs(value) : largest;
        }

        float scale = Scales[row] = largest / LargestStep;
        Span<short> steps = Steps.AsSpan(row * GroupCount, GroupCount);
        for (int group = 0; group < steps.Length; group++)
        {
            steps[group] =
                scale > 0 ? (short)float.ConvertToIntegerNative<int>(MathF.Round(byGroup[group] / scale)) : (short)0;
        }
    }

    private int Row(int layer, int point, int channel) => (((layer * PointCount) + point) * ChannelCount) + channel;
}
