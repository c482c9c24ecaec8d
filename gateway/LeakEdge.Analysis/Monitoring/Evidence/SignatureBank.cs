// The lookup. Every group's leak pattern is held in the noise model's modes, as a table [point][block of groups][mode][group], so that
//
//     score_g = Σ s(point, mode, g) · u(point, mode)        information_g = Σ s(point, mode, g)² · v(point, mode)
//
// runs along contiguous floats, two hardware vectors of groups at a time (AVX2 on a PC, NEON on a Pi).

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

    private static readonly int BlockWidth = 2 * Vector<float>.Count;

    private readonly int _width = (table.GroupCount + BlockWidth - 1) / BlockWidth * BlockWidth;
    private readonly float[]?[] _tables = new float[3 * table.PointCount][];
    private readonly bool[] _isCurrent = new bool[3 * table.PointCount];
    private readonly float[] _inflowShares = new float[table.GroupCount];
    private float[] _blended = [];
    private float[] _scratch = [];
    private float[] _sums = [];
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
            (_blended, _scratch, _sums) = (
                new float[noise.ModeCount * _width],
                new float[noise.ModeCount * _width],
                new float[5 * _width]
            );
        }

        Span<float> row = _sums.AsSpan(0, GroupCount);
        Array.Clear(_inflowShares);
        foreach ((int channel, double weight) in patterns.Layout.InflowWeights.Index().Where(entry => entry.Item != 0))
        {
            table.ReadRow(0, patterns.UsualPoint, channel, row);
            TensorPrimitives.MultiplyAdd(row, (float)weight, _inflowShares, _inflowShares);
        }
    }

    public double InflowShare(int group) => _inflowShares[group];

    /// <summary>Fits a leak in every group to the contrast.</summary>
    /// <param name="flowM3s">The size at which to take the signatures; null for a usual one.</param>
    /// <param name="place">One of <see cref="Places"/>.</param>
    public void Scan(Contrast contrast, Span<Projection> fits, double? flowM3s = null, float place = 0)
    {
        int modes = _noise.ModeCount;
        Span<float> scores = _sums.AsSpan(0, _width),
            informations = _sums.AsSpan(_width, _width),
            along = _sums.AsSpan(2 * _width, _width);
        Span<float> scoreWeights = stackalloc float[modes],
            informationWeights = stackalloc float[modes];
        _sums.AsSpan(0, 2 * _width).Clear();
        foreach (int point in contrast.Points)
        {
            float[] rows = TableAt(point, Layer.Usual);
            if (flowM3s is double flow && table.LeakSizesM3s.Length > 1)
            {
                TensorPrimitives.MultiplyAdd(
                    TableAt(point, Layer.BySize),
                    (float)table.Blend(flow) - UsualBlend,
                    rows,
                    rows = _blended
                );
            }

            if (place != 0)
            {
                TensorPrimitives.MultiplyAdd(TableAt(point, Layer.AlongPipe), place, rows, rows = _blended);
            }

            ReadOnlySpan<double> scales = contrast.Scales(point),
                data = contrast.Data(point);
            for (int mode = 0; mode < modes; mode++)
            {
                (scoreWeights[mode], informationWeights[mode]) = (
                    (float)(scales[mode] * data[mode]),
                    (float)Dense.Square(scales[mode])
                );
            }

            Accumulate(rows, scoreWeights, informationWeights, scores, informations);
            foreach (double[] blind in contrast.BlindDirections(point))
            {
                for (int mode = 0; mode < modes; mode++)
                {
                    scoreWeights[mode] = (float)(scales[mode] * blind[mode]);
                }

                // Only the scores of this pass are wanted; its informations go to room that is free until the next table is made.
                along.Clear();
                Accumulate(rows, scoreWeights, informationWeights, along, _sums.AsSpan(3 * _width, _width));
                Accumulate(along, [0], [-Contrast.Blindness], scores, informations);
            }
        }

        for (int group = 0; group < GroupCount; group++)
        {
            fits[group] = informations[group] > 0 ? new Projection(scores[group], informations[group]) : default;
        }
    }

    /// <summary>The sums of a block stay in registers while its rows, which lie one after another, go by.</summary>
    private static void Accumulate(
        ReadOnlySpan<float> rows,
        ReadOnlySpan<float> scoreWeights,
        ReadOnlySpan<float> informationWeights,
        Span<float> scores,
        Span<float> informations
    )
    {
        ReadOnlySpan<Vector<float>> values = MemoryMarshal.Cast<float, Vector<float>>(rows);
        Span<Vector<float>> scoreSums = MemoryMarshal.Cast<float, Vector<float>>(scores),
            informationSums = MemoryMarshal.Cast<float, Vector<float>>(informations);
        informationWeights = informationWeights[..scoreWeights.Length];
        for (int block = 0, next = 0; block < scoreSums.Length; block += 2)
        {
            (
                Vector<float> firstScore,
                Vector<float> secondScore,
                Vector<float> firstInformation,
                Vector<float> secondInformation
            ) = (scoreSums[block], scoreSums[block + 1], informationSums[block], informationSums[block + 1]);
            for (int row = 0; row < scoreWeights.Length; row++, next += 2)
            {
                Vector<float> second = values[next + 1],
                    first = values[next],
                    forScore = new(scoreWeights[row]),
                    forInformation = new(informationWeights[row]);
                firstScore = Vector.MultiplyAddEstimate(first, forScore, firstScore);
                secondScore = Vector.MultiplyAddEstimate(second, forScore, secondScore);
                firstInformation = Vector.MultiplyAddEstimate(first * first, forInformation, firstInformation);
                secondInformation = Vector.MultiplyAddEstimate(second * second, forInformation, secondInformation);
            }

            (scoreSums[block], scoreSums[block + 1], informationSums[block], informationSums[block + 1]) = (
                firstScore,
                secondScore,
                firstInformation,
                secondInformation
            );
        }
    }

    private float[] TableAt(int point, Layer layer)
    {
        int modes = _noise.ModeCount,
            index = (3 * point) + (int)layer;
        float[] rows = _tables[index] ??= new float[modes * _width];
        if (_isCurrent[index])
        {
            return rows;
        }

        Span<float> byMode = _scratch;
        byMode.Clear();
        Span<double> weights = stackalloc double[modes];
        Span<float> raw = _sums.AsSpan(3 * _width, GroupCount),
            large = _sums.AsSpan(4 * _width, GroupCount);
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
                Span<float> row = byMode.Slice(mode * _width, GroupCount);
                TensorPrimitives.MultiplyAdd(layer == Layer.BySize ? large : raw, (float)weights[mode], row, row);
            }
        }

        for (int first = 0, next = 0; first < _width; first += BlockWidth)
        {
            for (int mode = 0; mode < modes; mode++, next += BlockWidth)
            {
                byMode.Slice((mode * _width) + first, BlockWidth).CopyTo(rows.AsSpan(next));
            }
        }

        _isCurrent[index] = true;
        return rows;
    }
}
