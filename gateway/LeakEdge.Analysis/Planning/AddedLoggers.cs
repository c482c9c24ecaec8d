// What loggers with no leak-free past add to the fitted ones. Each row is one gauge's mean in one state, less the
// model's:
//
//     y = s(leak) + J·ξ + offset + scatter        K = cov(y) = J·Jᵀ + offsets + scatter
//
// ξ, the model's errors, and the offsets are the same in every state, and so is part of the scatter. The fitted gauges
// F have already spoken on the leak, but they also show part of J·ξ, so the added loggers A are judged given them:
//
//     ỹ = y_A − K_AF·K_FF⁻¹·y_F        K̃ = K_AA − K_AF·K_FF⁻¹·K_FA        u = K̃^(−½)·ỹ

using LeakEdge.Analysis.Calibration.Modelling;
using LeakEdge.Analysis.Gauges;
using LeakEdge.Hydraulics;
using LeakEdge.Numerics;

namespace LeakEdge.Analysis.Planning;

internal sealed class AddedLoggers
{
    private readonly InstrumentNoise _noise;
    private readonly Row[][] _added;
    private readonly double[] _fittedFactor;
    private readonly Row[] _fitted;
    private readonly double[][] _fittedEffects;
    private readonly double[] _probabilities;

    /// <param name="states">Solved with no leak, each with its share of the time.</param>
    public AddedLoggers(
        IReadOnlyList<(OperatingPoint Point, double Share)> states,
        Gauge[] fitted,
        Gauge[] added,
        Suspects suspects,
        Conditions conditions,
        double meanDemandM3s
    )
    {
        Network network = states[0].Point.Network;
        var errors = new ModelErrors(network);
        var scatter = new Scatter(network, conditions);
        _noise = new InstrumentNoise(conditions, meanDemandM3s);
        Gauge[] gauges = [.. fitted, .. added];
        _probabilities = suspects.Probabilities;
        Row[][] byState =
        [
            .. states.Select(
                (state, index) => Survey(state.Point, state.Share, index, gauges, suspects, errors, scatter)
            ),
        ];
        _fitted = [.. byState.SelectMany(rows => rows[..fitted.Length])];
        _added = [.. added.Select((_, site) => Array.ConvertAll(byState, rows => rows[fitted.Length + site]))];
        _fittedFactor = new double[_fitted.Length * _fitted.Length];
        for (int row = 0; row < _fitted.Length; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                _fittedFactor[(row * _fitted.Length) + column] = Covariance(_fitted[row], _fitted[column]);
            }
        }

        Dense.Cholesky(_fittedFactor, _fitted.Length);
        double[] EffectsOf(int leak) => WhitenFitted(Array.ConvertAll(_fitted, row => (double)row.Effects[leak]));
        _fittedEffects = [.. Enumerable.Range(0, suspects.Count).Select(EffectsOf)];
    }

    /// <summary>
    /// For some of the added loggers together: each leak's u, and the function that turns residuals into u.
    /// </summary>
    /// <remarks>
    /// The function takes the fitted gauges' residuals state by state, and the added ones' logger by logger.
    /// </remarks>
    public (double[][] Effects, Func<double[], double[], double[]> OfResiduals) Whiten(int[] sites)
    {
        Row[] rows = [.. sites.SelectMany(site => _added[site])];
        double[] OverlapWithFitted(Row row) => WhitenFitted(Array.ConvertAll(_fitted, other => Covariance(row, other)));
        double[][] shared = Array.ConvertAll(rows, OverlapWithFitted);
        double[] GivenFitted(double[] whitenedFitted, Func<int, double> valueOf) =>
            [.. shared.Select((overlap, row) => valueOf(row) - Dense.Dot(overlap, whitenedFitted))];

        double[][] effects =
        [
            .. _fittedEffects.Select((fitted, leak) => GivenFitted(fitted, row => rows[row].Effects[leak])),
        ];
        double CovarianceGivenFitted(int row, int column) =>
            Covariance(rows[row], rows[column]) - Dense.Dot(shared[row], shared[column]);
        IEnumerable<int> indices = Enumerable.Range(0, rows.Length);
        double[] factor = [.. indices.SelectMany(_ => indices, CovarianceGivenFitted)];
        for (int leak = 0; leak < effects.Length; leak++)
        {
            double weight = Dense.Square(Conditions.SignatureError) * _probabilities[leak];
            for (int row = 0; row < rows.Length; row++)
            {
                Dense.AddScaled(factor.Row(row, rows.Length), weight * effects[leak][row], effects[leak]);
            }
        }

        Dense.Cholesky(factor, rows.Length);
        double[] Whitened(double[] values)
        {
            Dense.SolveLower(factor, values);
            return values;
        }

        double[] OfResiduals(double[] fitted, double[] added) =>
            Whitened(GivenFitted(WhitenFitted([.. fitted]), row => added[row]));
        return (Array.ConvertAll(effects, Whitened), OfResiduals);
    }

    private static Row[] Survey(
        OperatingPoint point,
        double share,
        int state,
        Gauge[] gauges,
        Suspects suspects,
        ModelErrors errors,
        Scatter scatter
    )
    {
        float[][] effects = LeakEffect.Table(point, gauges, suspects.Leaks);

        // A wrong roughness acts on the leak's own flow too.
        var solver = new HydraulicSolver(point.Network);
        solver.Restore(point);
        foreach ((int leak, (int pipe, double flowM3s)) in suspects.Leaks.Index())
        {
            LeakEffect.Open(solver, pipe, suspects.Probabilities[leak] * flowM3s);
        }

        if (!solver.TrySolve())
        {
            solver.Restore(point);
        }

        var sensitivities = new Sensitivities(solver);
        Row RowOf(Gauge gauge, int index)
        {
            double[] byPart = errors.Differentiate(gauge, solver, sensitivities).ByPart;
            ScatterRow row = scatter.RowOf(gauge, state, share, solver, sensitivities);
            double offset = gauge.IsPressure ? ModelErrors.OffsetM : ModelErrors.MeterGain * row.Reading;
            return new Row(row, byPart, offset, effects[index]);
        }

        return [.. gauges.Select(RowOf)];
    }

    private double Covariance(Row one, Row other) =>
        Dense.Dot(one.ByPart, other.ByPart)
        + (one.Scatter.Gauge == other.Scatter.Gauge ? one.Offset * other.Offset : 0)
        + one.Scatter.HydraulicCovariance(other.Scatter)
        + _noise.Covariance(one.Scatter, other.Scatter);

    private double[] WhitenFitted(double[] values)
    {
        Dense.SolveLower(_fittedFactor, values);
        return values;
    }

    /// <param name="Effects">By suspect.</param>
    private sealed record Row(ScatterRow Scatter, double[] ByPart, double Offset, float[] Effects);
}
