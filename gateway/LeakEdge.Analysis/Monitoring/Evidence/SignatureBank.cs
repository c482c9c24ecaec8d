// The lookup. Every group's leak pattern is held in the noise model's modes, as a table [point][mode][group], so that
//
//     score_g = Σ s(point, mode, g) · u(point, mode)        information_g = Σ s(point, mode, g)² · v(point, mode)
//
// runs along contiguous floats, a hardware vector of groups at a time (AVX2 on a PC, NEON on a Pi).

using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using LeakEdge.Analysis.Monitoring.Learning;
using LeakEdge.Analysis.Numerics;
using LeakEdge.Analysis.Pack;

namespace LeakEdge.Analysis.Monitoring.Evidence;

internal sealed class SignatureBank(SignatureTable table)
{
    /// <summary>Where along a pipe a leak is tried, from -1 at its first node to 1 at its second.</summary>
    public static readonly float[] Places = [-0.7f, 0, 0.7f];

    private const float UsualBlend = 0.4f;

    private readonly int _width = (table.GroupCount + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
    private readonly float[]?[] _tables = new float[3 * table.PointCount][];
    private readonly bool[] _isCurrent = new bool[3 * table.PointCount];
    private float[] _blended = [];
    private float[] _sums = [];
    private double[] _inflowShares = [];
    private Patterns _patterns = null!;
    private NoiseModel _noise = null!;

    private enum Layer
    {
        Usual,
        BySize,
        AlongPipe,
    }

    public int GroupCount => table.GroupCount;

    /// <summary>Each point's tables are worked out again when they are next needed.</summary>
    public void Reset(Patterns patterns, NoiseModel noise)
    {
        (_patterns, _noise) = (patterns, noise);
        Array.Clear(_isCurrent);
        if (_blended.Length != noise.ModeCount * _width || _sums.Length == 0)
        {
            Array.Clear(_tables);
            (_blended, _sums) = (new float[noise.ModeCount * _width], new float[5 * _width]);
        }

        int point = patterns.UsualPoint;
        double[] signature = new double[table.ChannelCount];
        _inflowShares = new double[GroupCount];
        for (int group = 0; group < GroupCount; group++)
        {
            table.Read(point, group, table.LeakSizesM3s[0], signature);
            _inflowShares[group] = Dense.Dot(patterns.Layout.InflowWeights, signature);
        }
    }

    public double InflowShare(int group) => _inflowShares[group];

    /// <summary>Fits a leak in every group to the contrast.</summary>
    /// <param name="flowM3s">The size at which to take the signatures; null for a usual one.</param>
    /// <param name="place">One of <see cref="Places"/>.</param>
    public void Scan(Contrast contrast, Span<Projection> fits, double? flowM3s = null, float place = 0)
    {
        int modes = _noise.ModeCount;
        Span<float> scores = _sums.AsSpan(0, _width), informations = _sums.AsSpan(_width, _width), along = _sums.AsSpan(2 * _width, _width);
        _sums.AsSpan(0, 2 * _width).Clear();
        foreach (int point in contrast.Points)
        {
            float[] rows = TableAt(point, Layer.Usual);
            if (flowM3s is double flow && table.LeakSizesM3s.Length > 1)
            {
                TensorPrimitives.MultiplyAdd(TableAt(point, Layer.BySize), (float)table.Blend(flow) - UsualBlend, rows, rows = _blended);
            }

            if (place != 0)
            {
                TensorPrimitives.MultiplyAdd(TableAt(point, Layer.AlongPipe), place, rows, rows = _blended);
            }

            ReadOnlySpan<double> scales = contrast.Scales(point), data = contrast.Data(point);
            for (int mode = 0; mode < modes; mode++)
            {
                Accumulate(rows.AsSpan(mode * _width, _width), (float)(scales[mode] * data[mode]), (float)Dense.Square(scales[mode]), scores, informations);
            }

            foreach (double[] blind in contrast.BlindDirections(point))
            {
                along.Clear();
                for (int mode = 0; mode < modes; mode++)
                {
                    TensorPrimitives.MultiplyAdd(rows.AsSpan(mode * _width, _width), (float)(scales[mode] * blind[mode]), along, along);
                }

                Accumulate(along, 0, -Contrast.Blindness, scores, informations);
            }
        }

        for (int group = 0; group < GroupCount; group++)
        {
            fits[group] = informations[group] > 0 ? new Projection(scores[group], informations[group]) : default;
        }
    }

    private static void Accumulate(ReadOnlySpan<float> row, float scoreWeight, float informationWeight, Span<float> scores, Span<float> informations)
    {
        ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(row);
        Span<Vector<float>> scoreSums = MemoryMarshal.Cast<float, Vector<float>>(scores)[..values.Length];
        Span<Vector<float>> informationSums = MemoryMarshal.Cast<float, Vector<float>>(informations)[..values.Length];
        Vector<float> forScore = new(scoreWeight), forInformation = new(informationWeight);
        for (int index = 0; index < values.Length; index++)
        {
            Vector<float> value = values[index];
            scoreSums[index] += value * forScore;
            informationSums[index] += value * value * forInformation;
        }
    }

    private float[] TableAt(int point, Layer layer)
    {
        int modes = _noise.ModeCount, index = (3 * point) + (int)layer;
        float[] rows = _tables[index] ??= new float[modes * _width];
        if (_isCurrent[index])
        {
            return rows;
        }

        Array.Clear(rows);
        Span<double> weights = stackalloc double[modes];
        Span<float> raw = _sums.AsSpan(3 * _width, GroupCount), large = _sums.AsSpan(4 * _width, GroupCount);
        for (int channel = 0; channel < table.ChannelCount; channel++)
        {
            table.ReadRow(layer == Layer.AlongPipe ? table.AlongPipeLayer : 0, point, channel, raw);
            if (layer != Layer.AlongPipe)
            {
                table.ReadRow(table.LeakSizesM3s.Length - 1, point, channel, large);
                TensorPrimitives.Subtract(large, raw, large);
                TensorPrimitives.MultiplyAdd(large, UsualBlend, raw, raw);
            }

            Dense.Multiply(_noise.Rotation, _patterns.LeakMaps[point].Row(channel, modes), weights);
            for (int mode = 0; mode < modes; mode++)
            {
                Span<float> row = rows.AsSpan(mode * _width, GroupCount);
                TensorPrimitives.MultiplyAdd(layer == Layer.BySize ? large : raw, (float)weights[mode], row, row);
            }
        }

        _isCurrent[index] = true;
        return rows;
    }
}
