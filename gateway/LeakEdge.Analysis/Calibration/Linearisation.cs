// The mean states' targets t and the model f, to first order about a correction ξ₀. With every unknown measured from zero,
//
//     y = t − f(ξ₀) + J·ξ₀  ≈  J·ξ + Σ a_k·n_k + noise
//
// J and the nuisances' columns a come from one adjoint solve for each gauge and state. The demands are always scaled to
// meet the measured inflow w·x, so every column v is replaced by v − d·(w·v)/(w·d), with d the response to that scale.

using LeakEdge.Analysis.Numerics;
using LeakEdge.Hydraulics;

namespace LeakEdge.Analysis.Calibration;

internal sealed class Linearisation
{
    private readonly IReadOnlyList<MeanState> _states;
    private readonly (int State, int Gauge)[] _rows;
    private readonly double[] _explained;

    private Linearisation(IReadOnlyList<MeanState> states, List<Row> rows, Nuisance[] nuisances, Correction at)
    {
        (_states, _rows, At) = (states, [.. rows.Select(row => (row.State, row.Gauge))], at);
        (ByPart, ByThrottling) = ([.. rows.Select(row => row.ByPart)], [.. rows.Select(row => row.ByThrottling)]);
        Columns = [.. nuisances.Select((_, nuisance) => rows.Select(row => row.ByNuisance[nuisance]).ToArray())];
        _explained = Array.ConvertAll(ByPart, row => Dense.Dot(row, at.Parts));
        foreach (
            (Nuisance nuisance, double[] column) in nuisances
                .Zip(Columns)
                .Where(pair => pair.First.Kind == NuisanceKind.Head)
        )
        {
            Dense.AddScaled(_explained, at.HeadShiftsM.GetValueOrDefault(nuisance.Element), column);
        }

        Data = [.. rows.Select((row, index) => states[row.State].Targets[row.Gauge] - row.Value + _explained[index])];
        Gram = new double[Size * Size];
        for (int row = 0; row < Size; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                Gram[(row * Size) + column] = Dense.Dot(ByPart[row], ByPart[column]);
            }
        }
    }

    public Correction At { get; }

    public int Size => _rows.Length;

    /// <summary>y.</summary>
    public double[] Data { get; }

    /// <summary>J, by row.</summary>
    public double[][] ByPart { get; }

    /// <summary>The lower triangle of J·Jᵀ.</summary>
    public double[] Gram { get; }

    /// <summary>By nuisance, then row.</summary>
    public double[][] Columns { get; }

    /// <summary>By row, then link: which way the reading moves as that link begins to close.</summary>
    public double[][] ByThrottling { get; }

    /// <summary>Null if the model cannot be solved with this correction, or it leaves a gauge dry.</summary>
    public static Linearisation? Take(
        DrivenModel model,
        IReadOnlyList<MeanState> states,
        Nuisance[] nuisances,
        Correction correction
    )
    {
        model.Use(correction);
        var rows = new List<Row>();
        foreach ((int index, MeanState state) in states.Index())
        {
            if (model.Solve(state.Drive) is not { } values)
            {
                return null;
            }

            rows.AddRange(
                Differentiate(model, nuisances, index, values).Where(row => double.IsFinite(state.Targets[row.Gauge]))
            );
        }

        return rows.TrueForAll(row => double.IsFinite(row.Value))
            ? new Linearisation(states, rows, nuisances, correction)
            : null;
    }

    /// <summary>y as it would be with one more link switched, by the nonlinear model; null as for <see cref="Take"/>.</summary>
    public double[]? DataWithSwitched(DrivenModel model, int link)
    {
        model.Use(At with { Switched = At.Switched.Add(link) });
        double[]?[] values = [.. _states.Select(state => model.Solve(state.Drive))];
        double[] data =
        [
            .. _rows.Select(
                (row, index) =>
                    _states[row.State].Targets[row.Gauge]
                    - (values[row.State]?[row.Gauge] ?? double.NaN)
                    + _explained[index]
            ),
        ];
        return data.All(double.IsFinite) ? data : null;
    }

    public double Noise(int row, int column) =>
        _rows[row].State != _rows[column].State
            ? 0
            : _states[_rows[row].State].Covariance[
                (_rows[row].Gauge * _states[0].Targets.Length) + _rows[column].Gauge
            ];

    private static Row[] Differentiate(DrivenModel model, Nuisance[] nuisances, int state, double[] values)
    {
        HydraulicSolver solver = model.Solver;
        var sensitivities = new Sensitivities(solver);
        Row[] rows =
        [
            .. model.Gauges.Select(
                (gauge, index) =>
                {
                    double[] byNuisance = Array.ConvertAll(nuisances, nuisance =>
                            OwnSlope(model, nuisance, index, values)
                        ),
                        byThrottling = new double[model.Network.Links.Length];
                    (double[] byPart, double[] byDemand) = model.Errors.Differentiate(
                        gauge,
                        solver,
                        sensitivities,
                        weight =>
                        {
                            Dense.AddScaled(
                                byNuisance,
                                weight,
                                Array.ConvertAll(nuisances, nuisance => nuisance.Slope(solver, sensitivities))
                            );
                            ReadOnlySpan<double> flows = solver.Flows;
                            for (int link = 0; link < byThrottling.Length; link++)
                            {
                                byThrottling[link] +=
                                    weight * sensitivities.ToHeadLoss(link) * flows[link] * Math.Abs(flows[link]);
                            }
                        }
                    );
                    return new Row(state, index, values[index], byDemand.Sum(), byPart, byNuisance, byThrottling);
                }
            ),
        ];

        double metered = rows.Sum(row => model.InflowWeights[row.Gauge] * row.ByScale);
        foreach (Func<Row, double[]> slopesOf in (Func<Row, double[]>[])[row => row.ByPart, row => row.ByNuisance])
        {
            double[] inflow = new double[slopesOf(rows[0]).Length];
            Array.ForEach(rows, row => Dense.AddScaled(inflow, model.InflowWeights[row.Gauge], slopesOf(row)));
            Array.ForEach(rows, row => Dense.AddScaled(slopesOf(row), -row.ByScale / metered, inflow));
        }

        return rows;
    }

    /// <summary>A meter's error is also in each balance that draws on it.</summary>
    private static double OwnSlope(DrivenModel model, Nuisance nuisance, int gauge, double[] values) =>
        (nuisance.Kind, model.Gauges[gauge].Channel - model.Plan.Sensors.Count) switch
        {
            (NuisanceKind.Offset, _) when nuisance.Element == gauge => 1,
            (NuisanceKind.Gain, _) when nuisance.Element == gauge => values[gauge],
            (NuisanceKind.Gain, >= 0 and int balance) => model.Plan.Balances[balance].FlowSigns[
                model.Gauges[nuisance.Element].Channel
            ] * values[nuisance.Element],
            _ => 0,
        };

    private sealed record Row(
        int State,
        int Gauge,
        double Value,
        double ByScale,
        double[] ByPart,
        double[] ByNuisance,
        double[] ByThrottling
    );
}
