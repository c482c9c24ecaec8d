// One step of regularised Gauss-Newton, solved among the readings, which are far fewer than the unknowns:
//
//     K = s²·J·Jᵀ + Σ σ_k²·a_k·a_kᵀ + ν²·C        ξ = s²·Jᵀ·K⁻¹y        n_k = σ_k²·a_kᵀ·K⁻¹y
//
// The cost, −2·log of the readings' probability, compares one account of them with another, however many unknowns each has:
//
//     cost = yᵀK⁻¹y + log det K
//
// s and ν say how much worse than usual the model and the readings are. They too are chosen by the cost, so that a model
// which is poor everywhere is not mistaken for one with a shut valve.

using System.Collections.Immutable;
using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Calibration;

/// <param name="Faulty">The nuisances that are taken to be out of their usual range.</param>
/// <param name="ModelDoublings">log₂ s.</param>
/// <param name="NoiseDoublings">log₂ ν.</param>
internal sealed record Beliefs(ImmutableHashSet<int> Faulty, int ModelDoublings = 0, int NoiseDoublings = 0);

internal sealed class Posterior
{
    private const int MostModelDoublings = 2,
        MostNoiseDoublings = 5;
    private const double CostOfDoubling = 3;

    private readonly Nuisance[] _nuisances;
    private readonly double[] _factor;
    private readonly double[] _whitened;
    private readonly double _fixedCost;

    public Posterior(Linearisation linear, Nuisance[] nuisances, Beliefs beliefs)
    {
        (Linear, _nuisances, Beliefs) = (linear, nuisances, beliefs);
        int size = linear.Size;
        _factor = new double[size * size];
        Dense.AddScaled(_factor, ModelVariance, linear.Gram);
        double noiseVariance = Math.Pow(4, beliefs.NoiseDoublings);
        for (int row = 0; row < size; row++)
        {
            Span<double> line = _factor.AsSpan(row * size, row + 1);
            for (int column = 0; column <= row; column++)
            {
                line[column] += noiseVariance * linear.Noise(row, column);
            }

            foreach ((int nuisance, double[] column) in linear.Columns.Index().Where(column => column.Item[row] != 0))
            {
                Dense.AddScaled(line, Variance(nuisance) * column[row], column.AsSpan(0, row + 1));
            }
        }

        Dense.Cholesky(_factor, size);
        _fixedCost =
            Enumerable.Range(0, size).Sum(row => 2 * Math.Log(_factor[(row * size) + row]))
            + (CostOfDoubling * (beliefs.ModelDoublings + beliefs.NoiseDoublings));
        _whitened = Whiten(linear.Data);
        Cost = _fixedCost + Dense.Dot(_whitened, _whitened);
    }

    public Linearisation Linear { get; }

    public Beliefs Beliefs { get; }

    public double Cost { get; }

    private double ModelVariance => Math.Pow(4, Beliefs.ModelDoublings);

    /// <summary>Climbs from the given beliefs to the s and ν that cost least.</summary>
    public static Posterior Best(Linearisation linear, Nuisance[] nuisances, Beliefs beliefs)
    {
        var best = new Posterior(linear, nuisances, beliefs);
        HashSet<(int, int)> tried = [(beliefs.ModelDoublings, beliefs.NoiseDoublings)];
        for (Posterior? from = null; from != best; )
        {
            from = best;
            foreach ((int modelStep, int noiseStep) in (ReadOnlySpan<(int, int)>)[(1, 0), (-1, 0), (0, 1), (0, -1)])
            {
                (int model, int noise) = (
                    from.Beliefs.ModelDoublings + modelStep,
                    from.Beliefs.NoiseDoublings + noiseStep
                );
                if (
                    model is >= 0 and <= MostModelDoublings
                    && noise is >= 0 and <= MostNoiseDoublings
                    && tried.Add((model, noise))
                    && new Posterior(linear, nuisances, beliefs with { ModelDoublings = model, NoiseDoublings = noise })
                        is var next
                    && next.Cost < best.Cost
                )
                {
                    best = next;
                }
            }
        }

        return best;
    }

    public double CostOf(double[] data)
    {
        double[] whitened = Whiten(data);
        return _fixedCost + Dense.Dot(whitened, whitened);
    }

    /// <summary>How well one more column would fit what is left.</summary>
    public Projection Fit(double[] column)
    {
        double[] whitened = Whiten(column);
        return new Projection(Dense.Dot(whitened, _whitened), Dense.Dot(whitened, whitened));
    }

    /// <summary>What the cost would fall by if this nuisance were taken to be faulty.</summary>
    public double GainIfFaulty(int nuisance)
    {
        Projection fit = Fit(Linear.Columns[nuisance]);
        double width = fit.Information * Dense.Square(_nuisances[nuisance].FaultSigma);
        return (fit.ZSquared * width / (1 + width)) - Math.Log(1 + width);
    }

    public double Estimate(int nuisance) => Variance(nuisance) * Fit(Linear.Columns[nuisance]).Score;

    /// <summary>The next correction. No part moves by more than <paramref name="longestStep"/>.</summary>
    public Correction Step(double longestStep)
    {
        double[] weights = [.. Linear.Data],
            step = Array.ConvertAll(Linear.At.Parts, part => -part),
            parts = [.. Linear.At.Parts];
        Dense.Solve(_factor, weights);
        for (int row = 0; row < weights.Length; row++)
        {
            Dense.AddScaled(step, ModelVariance * weights[row], Linear.ByPart[row]);
        }

        Dense.AddScaled(parts, Math.Min(1, longestStep / step.Max(Math.Abs)), step);
        return Linear.At with
        {
            Parts = parts,
            HeadShiftsM = Beliefs
                .Faulty.Where(nuisance => _nuisances[nuisance].Kind == NuisanceKind.Head)
                .ToImmutableDictionary(nuisance => _nuisances[nuisance].Element, Estimate),
        };
    }

    private double Variance(int nuisance) =>
        Dense.Square(_nuisances[nuisance].UsualSigma)
        + (Beliefs.Faulty.Contains(nuisance) ? Dense.Square(_nuisances[nuisance].FaultSigma) : 0);

    private double[] Whiten(double[] values)
    {
        double[] whitened = [.. values];
        Dense.SolveLower(_factor, whitened);
        return whitened;
    }
}
