// An observation as one least-squares problem. With h the share of the hours that a block holds, M its map from
// readings to residuals and C = L·Lᵀ the errors' covariance, each block adds the rows
//
//     y = √h · L⁻¹·r              column = √h · L⁻¹·M·(change in the readings)
//
// so that |y − column·q|² is a weighted sum of squares. Against the bare model C is diagonal, from the sensors'
// accuracy, as in the papers. On baseline-corrected residuals it is the observation's own.

using LeakEdge.Methods.Observing;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Methods.Fitting;

internal sealed class WeightedResiduals
{
    private readonly double[][] _operators;
    private readonly int _channelCount;

    /// <param name="accuracyOf">By channel, in m or m³/s.</param>
    /// <param name="emphasisOf">Multiplies a block's hours.</param>
    /// <param name="isUsed">By channel; all of them if null.</param>
    public WeightedResiduals(
        Observation observation,
        Func<int, double> accuracyOf,
        Func<ObservedBlock, double>? emphasisOf = null,
        Func<int, bool>? isUsed = null
    )
    {
        Observation = observation;
        _channelCount = observation.Pack.Plan.ChannelCount();
        _operators = new double[observation.Blocks.Count][];
        double[] hours = [.. observation.Blocks.Select(block => block.Hours * (emphasisOf?.Invoke(block) ?? 1))];
        List<double> values = [];
        HashSet<int> seen = [];
        foreach ((int index, ObservedBlock block) in observation.Blocks.Index())
        {
            bool Counts(int channel) => double.IsFinite(block.Residuals[channel]) && (isUsed?.Invoke(channel) ?? true);
            int[] channels = [.. Enumerable.Range(0, _channelCount).Where(Counts)];
            double Covariance(int row, int column)
            {
                if (observation.IsBaselineCorrected && block.Covariance is { } own)
                {
                    return own[(row * _channelCount) + column];
                }

                return row != column
                    ? 0
                    : Dense.Square(observation.IsBaselineCorrected ? block.Sigmas[row] : accuracyOf(row));
            }

            double share = hours[index] / hours.Sum();
            double[] factor = [.. channels.SelectMany(_ => channels, (row, column) => Covariance(row, column) / share)];
            Dense.Cholesky(factor, channels.Length);
            double[] residuals = Array.ConvertAll(channels, channel => block.Residuals[channel]);
            Dense.SolveLower(factor, residuals);
            values.AddRange(residuals);
            seen.UnionWith(channels);
            _operators[index] = Operator(block, channels, factor);
        }

        (Values, SensorCount) = ([.. values], seen.Count);
    }

    public Observation Observation { get; }

    public SitePack Pack => Observation.Pack;

    public double[] Values { get; }

    /// <summary>How many channels have a residual.</summary>
    public int SensorCount { get; }

    /// <summary>The misfit of no leak at all.</summary>
    public double Total => Dense.Dot(Values, Values);

    /// <summary>Turns a change in the readings, given by channel for each block's index, into a column.</summary>
    public double[] Weigh(Func<int, double[]> changeIn)
    {
        double[] column = new double[Values.Length];
        for (int block = 0, start = 0; block < _operators.Length; block++)
        {
            int rows = _operators[block].Length / _channelCount;
            Dense.Multiply(_operators[block], changeIn(block), column.AsSpan(start, rows));
            start += rows;
        }

        return column;
    }

    /// <summary>The pack's signature of each group of pipes, for a leak of the size that fits best.</summary>
    public double[][] PipeColumns()
    {
        LeakSet[] singles = new LeakSets(this, PipeColumns(Pack.UsualLeakM3s)).Singles();
        return PipeColumns(singles.MinBy(single => single.Misfit)!.FlowsM3s[0]);
    }

    private double[][] PipeColumns(double flowM3s)
    {
        double[] signature = new double[_channelCount];
        double[] Read(ObservedBlock block, int group)
        {
            SignatureTable table = block.Map is null ? Pack.Signatures : Pack.SignaturesAtSameInflow;
            table.Read(block.Point, group, flowM3s, signature);
            return signature;
        }

        double[] ColumnOf(int group) => Weigh(block => Read(Observation.Blocks[block], group));
        return [.. Enumerable.Range(0, Pack.Plan.Groups.Count).Select(ColumnOf)];
    }

    /// <summary>L⁻¹·M, row by row.</summary>
    private double[] Operator(ObservedBlock block, int[] channels, double[] factor)
    {
        double[] matrix = new double[channels.Length * _channelCount];
        for (int from = 0; from < _channelCount; from++)
        {
            double[] column = Array.ConvertAll(channels, row =>
                block.Map?[(row * _channelCount) + from] ?? (row == from ? 1 : 0)
            );
            Dense.SolveLower(factor, column);
            for (int row = 0; row < column.Length; row++)
            {
                matrix[(row * _channelCount) + from] = column[row];
            }
        }

        return matrix;
    }
}
