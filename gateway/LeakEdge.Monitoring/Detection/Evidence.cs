// All that the readings say about a change with a given course in time. With each mode's information I = L·Lᵀ,
//
//     b = L⁻¹·score          a = Lᵀ·effect          b = amount·a + unit noise
//
// A direction v that may hold any amount of variance 1, such as a silent sensor's, is taken out of both:
//
//     x ← x − (1 − 1/√(1 + |v|²))·v·(vᵀx) / |v|²
//
// Several such steps x ← x − s_k·v_k·(v_kᵀx) are one, x ← x − Σ s_k·v_k·(w_kᵀx), where w_k is v_k after the steps
// before it, taken in reverse order (the WY form of Bischof and Van Loan).

using System.Diagnostics;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakEdge.Monitoring.Baseline;
using LeakEdge.Numerics;

namespace LeakEdge.Monitoring.Detection;

internal sealed class Evidence
{
    private const int Shapes = ModeStates.ShapeCount;
    private const double NegligibleSquare = 0.01;

    private readonly double[] _factors;
    private readonly List<Nuisance> _nuisances = [];

    public Evidence(ShapeFit responses, Projection inflow)
    {
        _factors = responses.Information;
        Observed = responses.Scores;
        Inflow = inflow;
        for (int mode = 0; mode < Observed.Length / Shapes; mode++)
        {
            Factor(_factors.Row(mode, Shapes * Shapes), Observed.Row(mode, Shapes));
        }
    }

    /// <summary>b, by dimension.</summary>
    public double[] Observed { get; }

    /// <summary>The fit of a rise in the inflow, in m³/s.</summary>
    public Projection Inflow { get; }

    public int NuisanceCount => _nuisances.Count;

    /// <param name="course">The amount in each hour from <paramref name="start"/> on.</param>
    public static Evidence Of(Runs runs, int start, ReadOnlySpan<double> course) =>
        new(runs.Responses.FitShapes(start - runs.FirstHour, course), runs.FitInflow(start, course));

    /// <param name="effect">Mode by shape, for one standard deviation of the unknown amount.</param>
    public void AllowFor(ReadOnlySpan<double> effect)
    {
        double[] direction = Whiten(effect);
        double square = Dense.Dot(direction, direction);
        if (square >= NegligibleSquare)
        {
            var nuisance = new Nuisance(direction, (1 - (1 / Math.Sqrt(1 + square))) / square);
            nuisance.TakeOut(Observed);
            _nuisances.Add(nuisance);
        }
    }

    public double[] Whiten(ReadOnlySpan<double> effect)
    {
        double[] whitened = new double[effect.Length];
        Whiten(effect, whitened);
        return whitened;
    }

    public void Whiten(ReadOnlySpan<double> effect, Span<double> whitened)
    {
        for (int first = 0; first < effect.Length; first += Shapes)
        {
            ReadOnlySpan<double> lower = _factors.AsSpan(first * Shapes, Shapes * Shapes);
            ReadOnlySpan<double> shapes = effect.Slice(first, Shapes);
            Span<double> a = whitened.Slice(first, Shapes);
            a[0] = (lower[0] * shapes[0]) + (lower[4] * shapes[1]) + (lower[8] * shapes[2]) + (lower[12] * shapes[3]);
            a[1] = (lower[5] * shapes[1]) + (lower[9] * shapes[2]) + (lower[13] * shapes[3]);
            a[2] = (lower[10] * shapes[2]) + (lower[14] * shapes[3]);
            a[3] = lower[15] * shapes[3];
        }

        foreach (Nuisance nuisance in _nuisances)
        {
            nuisance.TakeOut(whitened);
        }
    }

    /// <summary>The same for many effects at once, in place.</summary>
    public void Whiten(PatternTable table) => Whiten(table, table);

    /// <summary>The same, from one table into another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Whiten(PatternTable source, PatternTable table)
    {
        float[] factors = PatternTable.Singles(_factors);
        for (int tile = 0; tile < table.TileCount; tile++)
        {
            ReadOnlySpan<Vector<float>> effects = source.Tile(tile);
            Span<Vector<float>> whitened = table.Tile(tile);
            for (int first = 0; first < effects.Length; first += Shapes)
            {
                ShapeValues a = MultiplyByTranspose(
                    factors.AsSpan(first * Shapes, Shapes * Shapes),
                    effects.Slice(first, Shapes)
                );
                Span<Vector<float>> shapes = whitened.Slice(first, Shapes);
                (shapes[0], shapes[1], shapes[2], shapes[3]) = (a[0], a[1], a[2], a[3]);
            }
        }

        TakeOutNuisances(table, 0);
    }

    /// <summary>Brings a whitened table up to date with the unknowns that were allowed for since it was whitened.</summary>
    /// <param name="first">The <see cref="NuisanceCount"/> of that time.</param>
    public void TakeOutNuisances(PatternTable table, int first)
    {
        if (_nuisances.Count == first + 1)
        {
            _nuisances[first].TakeOut(table);
            return;
        }

        NuisanceBlock[] blocks = [.. _nuisances.Skip(first).Chunk(DirectionBlock.Size).Select(NuisanceBlock.Of)];
        for (int tile = 0; tile < table.TileCount; tile++)
        {
            foreach (NuisanceBlock block in blocks)
            {
                block.Steps.AddTo(table.Tile(tile), block.Probes.Dot(table.Tile(tile)));
            }
        }
    }

    /// <summary>Fits one effect against plain noise of this variance.</summary>
    public Projection Fit(ReadOnlySpan<double> effect, double noise)
    {
        Span<double> whitened = stackalloc double[effect.Length];
        Whiten(effect, whitened);
        return new Projection(Dense.Dot(Observed, whitened) / noise, Dense.Dot(whitened, whitened) / noise);
    }

    /// <summary>The same for many effects, whose table stays as it is. No unknown may have been allowed for.</summary>
    /// <param name="fits">By effect.</param>
    public void Fit(PatternTable effects, double noise, Span<Projection> fits)
    {
        Debug.Assert(_nuisances.Count == 0, "An unknown would have to be taken out of each effect.");
        Span<float> factors = stackalloc float[_factors.Length];
        Span<float> observed = stackalloc float[Observed.Length];
        TensorPrimitives.ConvertChecked<double, float>(_factors, factors);
        TensorPrimitives.ConvertChecked<double, float>(Observed, observed);
        for (int tile = 0; tile < effects.TileCount; tile++)
        {
            (Vector<float> scores, Vector<float> information) = FitTile(effects.Tile(tile), factors, observed);
            Span<Projection> ofTile = fits[(tile * Vector<float>.Count)..];
            for (int lane = 0; lane < Math.Min(Vector<float>.Count, ofTile.Length); lane++)
            {
                ofTile[lane] = new Projection(scores[lane] / noise, information[lane] / noise);
            }
        }
    }

    /// <summary>aᵀb and aᵀa for one tile of effects.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Vector<float> Scores, Vector<float> Information) FitTile(
        ReadOnlySpan<Vector<float>> effects,
        ReadOnlySpan<float> factors,
        ReadOnlySpan<float> observed
    )
    {
        Vector<float> scores = default;
        Vector<float> information = default;
        for (int first = 0; first < effects.Length; first += Shapes)
        {
            ReadOnlySpan<float> seen = observed.Slice(first, Shapes);
            ShapeValues a = MultiplyByTranspose(
                factors.Slice(first * Shapes, Shapes * Shapes),
                effects.Slice(first, Shapes)
            );
            scores += (seen[0] * a[0]) + (seen[1] * a[1]) + ((seen[2] * a[2]) + (seen[3] * a[3]));
            information += (a[0] * a[0]) + (a[1] * a[1]) + ((a[2] * a[2]) + (a[3] * a[3]));
        }

        return (scores, information);
    }

    /// <summary>Turns one mode's information into L, and its score into b. A shape that adds nothing gets zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Factor(Span<double> information, Span<double> score)
    {
        const double Ridge = 1e-9;
        double least = Ridge * (information[0] + Ridge);
        for (int column = 0; column < Shapes; column++)
        {
            double pivot = information[column * (Shapes + 1)];
            pivot += least + (Ridge * pivot);
            for (int earlier = 0; earlier < column; earlier++)
            {
                pivot -= Dense.Square(information[(column * Shapes) + earlier]);
                score[column] -= information[(column * Shapes) + earlier] * score[earlier];
            }

            double inverse = pivot > 0 ? 1 / Math.Sqrt(pivot) : 0;
            information[column * (Shapes + 1)] = pivot * inverse;
            score[column] *= inverse;
            for (int row = column + 1; row < Shapes; row++)
            {
                double cell = information[(row * Shapes) + column];
                for (int earlier = 0; earlier < column; earlier++)
                {
                    cell -= information[(row * Shapes) + earlier] * information[(column * Shapes) + earlier];
                }

                information[(row * Shapes) + column] = cell * inverse;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ShapeValues MultiplyByTranspose(ReadOnlySpan<float> lower, ReadOnlySpan<Vector<float>> shapes)
    {
        ShapeValues product = default;
        product[0] = (lower[0] * shapes[0]) + (lower[4] * shapes[1]) + (lower[8] * shapes[2]) + (lower[12] * shapes[3]);
        product[1] = (lower[5] * shapes[1]) + (lower[9] * shapes[2]) + (lower[13] * shapes[3]);
        product[2] = (lower[10] * shapes[2]) + (lower[14] * shapes[3]);
        product[3] = lower[15] * shapes[3];
        return product;
    }

    /// <summary>One mode of a tile, by shape.</summary>
    [InlineArray(Shapes)]
    private struct ShapeValues
    {
        private Vector<float> _first;
    }

    /// <summary>A whitened direction v that holds an unknown amount, and its s.</summary>
    private sealed record Nuisance(double[] Direction, double Shrinkage)
    {
        public void TakeOut(Span<double> values) =>
            Dense.AddScaled(values, -Shrinkage * Dense.Dot(Direction, values), Direction);

        public void TakeOut(PatternTable table)
        {
            float[] direction = PatternTable.Singles(Direction);
            for (int tile = 0; tile < table.TileCount; tile++)
            {
                Vector<float> amounts = (float)-Shrinkage * PatternTable.Dot(table.Tile(tile), direction);
                PatternTable.AddScaled(table.Tile(tile), amounts, direction);
            }
        }
    }

    /// <param name="Probes">The w_k.</param>
    /// <param name="Steps">The −s_k·v_k.</param>
    private sealed record NuisanceBlock(DirectionBlock Probes, DirectionBlock Steps)
    {
        public static NuisanceBlock Of(Nuisance[] nuisances)
        {
            Span<double> probe = stackalloc double[nuisances[0].Direction.Length];
            var block = new NuisanceBlock(new DirectionBlock(probe.Length), new DirectionBlock(probe.Length));
            for (int index = 0; index < nuisances.Length; index++)
            {
                nuisances[index].Direction.CopyTo(probe);
                for (int earlier = index - 1; earlier >= 0; earlier--)
                {
                    nuisances[earlier].TakeOut(probe);
                }

                block.Probes.Write(index, probe);
                block.Steps.Write(index, nuisances[index].Direction, -nuisances[index].Shrinkage);
            }

            return block;
        }
    }
}
