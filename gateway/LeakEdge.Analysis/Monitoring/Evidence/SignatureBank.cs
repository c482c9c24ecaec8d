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
    private const double UsualBlend = 0.4;

    private readonly int _width = (table.GroupCount + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
    private readonly float[]?[] _usual = new float[table.PointCount][];
    private readonly float[]?[] _bySize = new float[table.PointCount][];
    private readonly bool[] _isCurrent = new bool[table.PointCount];
    private float[] _raw = [];
    private float[] _blended = [];
    private float[] _sums = [];
    private double[] _inflowShares = [];
    private Patterns _patterns = null!;
    private NoiseModel _noise = null!;

    public int GroupCount => table.GroupCount;

    /// <summary>Each point's table is worked out again when it is next needed.</summary>
    public void Reset(Patterns patterns, NoiseModel noise)
    {
        (_patterns, _noise) = (patterns, noise);
        Array.Clear(_isCurrent);
        if (_blended.Length != noise.ModeCount * _width || _sums.Length == 0)
        {
            Array.Clear(_usual);
            Array.Clear(_bySize);
            (_raw, _blended, _sums) = (new float[2 * table.ChannelCount * _width], new float[noise.ModeCount * _width], new float[3 * _width]);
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
    public void Scan(Contrast contrast, double? flowM3s, Span<Projection> fits)
    {
        int modes = _noise.ModeCount;
        Span<float> scores = _sums.AsSpan(0, _width), informations = _sums.AsSpan(_width, _width), along = _sums.AsSpan(2 * _width, _width);
        _sums.AsSpan().Clear();
        foreach (int point in contrast.Points)
        {
            float[] rows = TableAt(point);
            if (flowM3s is double flow && table.LeakSizesM3s.Length > 1)
            {
                TensorPrimitives.MultiplyAdd(_bySize[point], (float)(table.Blend(flow) - UsualBlend), rows, _blended);
                rows = _blended;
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

                Accumulate(along, 0, -1, scores, informations);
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

    private float[] TableAt(int point)
    {
        int modes = _noise.ModeCount, channels = table.ChannelCount;
        float[] usual = _usual[point] ??= new float[modes * _width];
        if (_isCurrent[point])
        {
            return usual;
        }

        float[] bySize = _bySize[point] ??= new float[table.LeakSizesM3s.Length > 1 ? modes * _width : 0];
        Array.Clear(usual);
        Array.Clear(bySize);
        Span<double> weights = stackalloc double[modes];
        for (int channel = 0; channel < channels; channel++)
        {
            Span<float> small = _raw.AsSpan(2 * channel * _width, _width), difference = _raw.AsSpan(((2 * channel) + 1) * _width, _width);
            table.ReadRow(0, point, channel, small[..GroupCount]);
            table.ReadRow(table.LeakSizesM3s.Length - 1, point, channel, difference[..GroupCount]);
            TensorPrimitives.Subtract(difference, small, difference);
            TensorPrimitives.MultiplyAdd(difference, (float)UsualBlend, small, small);
            Dense.Multiply(_noise.Rotation, _patterns.LeakMaps[point].Row(channel, modes), weights);
            for (int mode = 0; mode < modes; mode++)
            {
                AddScaled(usual, mode, small, weights[mode]);
                if (bySize.Length > 0)
                {
                    AddScaled(bySize, mode, difference, weights[mode]);
                }
            }
        }

        _isCurrent[point] = true;
        return usual;
    }

    private void AddScaled(float[] rows, int mode, ReadOnlySpan<float> term, double factor) =>
        TensorPrimitives.MultiplyAdd(term, (float)factor, rows.AsSpan(mode * _width, _width), rows.AsSpan(mode * _width, _width));
}
