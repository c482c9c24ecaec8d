// How a change in the channels shows in the modes. The expected values follow the inputs, so at each operating point
// a change v shows as W·J·v, with J = ∂residual/∂channel and W the rotation. Over the points, that is then fitted by
// four shapes φ_k, which are orthonormal over the hours that the site has seen (O is their occupancy):
//
//     effect[mode, k] = Σ_p (O·φ_k)_p · (W·J_p·v_p)[mode]
//
// The first shape is constant, as a sensor's offset is. The others are the leading principal components of the leaks'
// signatures, so they follow demand, pumps and timed valves as far as each matters at this site.

using System.Numerics;
using System.Numerics.Tensors;
using LeakEdge.Monitoring.State;
using LeakEdge.Numerics;
using LeakEdge.Packs;

namespace LeakEdge.Monitoring.Baseline;

/// <summary>What a unit amount of a cause does to the modes and to the inflow.</summary>
/// <param name="Responses">Mode by shape.</param>
internal sealed record ModeEffect(double[] Responses, double InflowShare)
{
    public Vector<double>[] ByVector => field ??= Lanes.Pack(Responses, ModeStates.ShapeCount);

    /// <summary>The cosine between two effects on the modes; zero if either has none.</summary>
    public double Likeness(ModeEffect other)
    {
        double lengths = Math.Sqrt(Dense.Dot(Responses, Responses) * Dense.Dot(other.Responses, other.Responses));
        return lengths > 0 ? Dense.Dot(Responses, other.Responses) / lengths : 0;
    }
}

internal sealed class ModeSpace
{
    private const int Shapes = ModeStates.ShapeCount;
    private const int SampledGroups = 150;
    private const int PowerIterations = 30;

    /// <summary>The step of the central differences, as a share of a channel's spread.</summary>
    private const double DifferenceShare = 1e-3;

    private readonly SitePack _pack;
    private readonly int _channelCount;
    private readonly int _pointCount;
    private readonly double[][] _maps;
    private readonly double[] _projection;

    /// <param name="model">If it has no shapes yet, they are found here.</param>
    public ModeSpace(SitePack pack, LearnedModel model)
    {
        _pack = pack;
        _channelCount = pack.Plan.ChannelCount();
        _pointCount = pack.AllPoints.Count;
        Model = model;
        double[] inflows = HourCorrector.PointInflowsM3s(pack);
        double[] directions = Dense.Transpose(model.Rotation, ModeCount);
        _maps = [.. pack.AllPoints.Select((point, index) => MapAt(point, inflows[index], directions))];
        Model = model.Shapes.Length > 0 ? model : model with { Shapes = FindShapes() };
        _projection = new double[Shapes * _pointCount];
        for (int shape = 0; shape < Shapes; shape++)
        {
            Dense.Multiply(model.Occupancy, Model.Shapes.Row(shape, _pointCount), _projection.Row(shape, _pointCount));
        }
    }

    public LearnedModel Model { get; }

    public int ModeCount => Model.Layout.Responses.Length;

    /// <summary>W·J at a point, as channel by mode.</summary>
    public ReadOnlySpan<double> MapOf(int point) => _maps[point];

    /// <summary>How much of the change at a point goes into a shape.</summary>
    public double ShareOf(int shape, int point) => _projection[(shape * _pointCount) + point];

    public ModeEffect Project(ChannelEffect effect)
    {
        double[] responses = new double[ModeCount * Shapes];
        Span<double> modes = stackalloc double[ModeCount];
        for (int point = 0; effect.Pattern.Length > 0 && point < _pointCount; point++)
        {
            Dense.MultiplyTransposed(_maps[point], effect.Pattern.Row(point, _channelCount), modes);
            for (int shape = 0; shape < Shapes; shape++)
            {
                double share = ShareOf(shape, point);
                for (int mode = 0; mode < modes.Length; mode++)
                {
                    responses[(mode * Shapes) + shape] += share * modes[mode];
                }
            }
        }

        return new ModeEffect(responses, Model.Layout.InflowIsMetered ? effect.InflowShare : 0);
    }

    /// <param name="directions">Wᵀ.</param>
    private double[] MapAt(PackPoint point, double inflowM3s, double[] directions)
    {
        ChannelLayout layout = Model.Layout;
        var features = new Features(layout);
        double[] channels = [.. layout.Typical];
        foreach ((int index, PumpSwitch pump) in layout.Pumps.Index().Where(pump => pump.Item.Sensor >= 0))
        {
            channels[pump.Sensor] = ((point.PumpState >> index) & 1) * pump.RunningFlowM3s;
        }

        double[] map = new double[_channelCount * ModeCount];
        double[] above = new double[features.Count];
        double[] below = new double[features.Count];
        double[] derivative = new double[ModeCount];
        for (int channel = 0; channel < _channelCount; channel++)
        {
            Array.Clear(derivative);
            if (layout.Inputs.Contains(channel))
            {
                double value = channels[channel];
                double step = DifferenceShare * layout.Spread[channel];
                double inflowStep = layout.InflowIsMetered ? step * _pack.Plan.InflowWeights[channel] : 0;
                channels[channel] = value + step;
                features.EvaluateHydraulic(channels, inflowM3s + inflowStep, above);
                channels[channel] = value - step;
                features.EvaluateHydraulic(channels, inflowM3s - inflowStep, below);
                channels[channel] = value;
                Dense.AddScaled(below, -1, above);
                TensorPrimitives.Divide(below, 2 * step, below);
                Dense.MultiplyTransposed(Model.Coefficients, below, derivative);
            }

            if (Array.IndexOf(layout.Responses, channel) is >= 0 and int response)
            {
                derivative[response] += 1;
            }

            Dense.MultiplyTransposed(directions, derivative, map.Row(channel, ModeCount));
        }

        return map;
    }

    /// <summary>By power iteration, each shape made orthogonal to those before it.</summary>
    private double[] FindShapes()
    {
        double[] gram = SignatureGram();
        double[] shapes = new double[Shapes * _pointCount];
        double[] weighted = new double[_pointCount];
        shapes.Row(0, _pointCount).Fill(1);
        for (int shape = 1; shape < Shapes; shape++)
        {
            Span<double> values = shapes.Row(shape, _pointCount);
            for (int point = 0; point < _pointCount; point++)
            {
                values[point] = Math.Pow(_pack.AllPoints[point].DemandFactor, shape) + _pack.AllPoints[point].PumpState;
            }

            for (int iteration = 0; iteration < PowerIterations; iteration++)
            {
                Dense.Multiply(Model.Occupancy, values, weighted);
                Dense.Multiply(gram, weighted, values);
                Orthonormalise(shapes, shape);
            }
        }

        return shapes;
    }

    /// <summary>A shape that adds nothing to those before it becomes zero.</summary>
    private void Orthonormalise(double[] shapes, int shape)
    {
        Span<double> values = shapes.Row(shape, _pointCount);
        Span<double> weighted = stackalloc double[_pointCount];
        Dense.Multiply(Model.Occupancy, values, weighted);
        double before = Dense.Dot(values, weighted);
        for (int earlier = 0; earlier < shape; earlier++)
        {
            Span<double> other = shapes.Row(earlier, _pointCount);
            Dense.AddScaled(values, -Dense.Dot(other, weighted), other);
        }

        Dense.Multiply(Model.Occupancy, values, weighted);
        double after = Dense.Dot(values, weighted);
        TensorPrimitives.Multiply(values, after > 1e-12 * before && after > 0 ? 1 / Math.Sqrt(after) : 0, values);
    }

    /// <summary>Point by point, over a sample of the groups, each of which counts alike however loud it is.</summary>
    private double[] SignatureGram()
    {
        double[] gram = new double[_pointCount * _pointCount];
        double[] signature = new double[_channelCount];
        double[] modes = new double[_pointCount * ModeCount];
        double[] own = new double[gram.Length];
        int groups = _pack.Plan.Groups.Count;
        for (int group = 0; group < groups; group += 1 + (groups / SampledGroups))
        {
            for (int point = 0; point < _pointCount; point++)
            {
                (SignatureTable table, int row) = _pack.TableOf(point);
                table.Read(row, group, _pack.UsualLeakM3s, signature);
                Dense.MultiplyTransposed(_maps[point], signature, modes.Row(point, ModeCount));
                for (int other = 0; other <= point; other++)
                {
                    double product = Dense.Dot(modes.Row(point, ModeCount), modes.Row(other, ModeCount));
                    own[(point * _pointCount) + other] = own[(other * _pointCount) + point] = product;
                }
            }

            double loudness = Dense.Dot(own, Model.Occupancy);
            Dense.AddScaled(gram, loudness > 1e-12 ? 1 / loudness : 0, own);
        }

        return gram;
    }
}
