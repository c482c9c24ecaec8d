// The Kalman filter of InflowModel, with state (level, night, season, burst) and H = (1, 1, p, p).
// It keeps each hour's gain K, innovation e and variance S. A supposed extra flow g(t) then passes through the same
// gains to give its own innovations e_g, and the least-squares size of that flow follows from
//
//     score = Σ e_g·e / S          information = Σ e_g² / S

using LeakEdge.Analysis.Numerics;

namespace LeakEdge.Analysis.Monitoring.Learning;

internal sealed class InflowFilter(int capacity)
{
    private const int Size = 4;
    private const int Stride = Size + (Size * Size);

    private static readonly double NightDecay = Math.Exp(-1.0 / Hours.Day);

    private readonly double[] _states = new double[(capacity + 1) * Stride];
    private readonly double[] _gains = new double[capacity * Size];
    private readonly (double Profile, double Innovation, double Precision, double Expected)[] _rows = new (
        double,
        double,
        double,
        double
    )[capacity];
    private double _burstDecay;
    private double _meanM3s;

    /// <summary>Works out one row from the row before, so the filter can be rerun from any row on.</summary>
    public void Update(InflowModel model, int row, int hourOfWeek, double inflowM3s, double doubt)
    {
        double[] noise = model.Noise;
        Span<double> state = _states.AsSpan((row + 1) * Stride, Size),
            covariance = _states.AsSpan(((row + 1) * Stride) + Size, Size * Size);
        if (row == 0)
        {
            (_burstDecay, _meanM3s) = (Math.Exp(-1 / noise[5]), model.MeanM3s);
            Span<double> first = _states.AsSpan(Size, Size * Size);
            (first[0], first[5], first[10], first[15]) = (0.01, Dense.Square(noise[1]), 0.04, Dense.Square(noise[3]));
        }

        ReadOnlySpan<double> before = _states.AsSpan(row * Stride, Stride),
            decay = [1, NightDecay, 1, _burstDecay];
        for (int one = 0; one < Size; one++)
        {
            state[one] = decay[one] * before[one];
            for (int other = 0; other < Size; other++)
            {
                covariance[(one * Size) + other] = decay[one] * decay[other] * before[Size + (one * Size) + other];
            }
        }

        covariance[0] += Dense.Square(noise[0]) + (doubt / Dense.Square(_meanM3s));
        covariance[5] += Dense.Square(noise[1]) * (1 - Dense.Square(NightDecay));
        covariance[10] += Dense.Square(noise[2]);
        covariance[15] += Dense.Square(noise[3]) * (1 - Dense.Square(_burstDecay));

        double profile = model.Profile[hourOfWeek],
            expected = profile + Observe(state, profile);
        Span<double> gain = _gains.Row(row, Size);
        if (double.IsNaN(inflowM3s))
        {
            gain.Clear();
            _rows[row] = (profile, 0, 0, expected);
            return;
        }

        for (int one = 0; one < Size; one++)
        {
            gain[one] = Observe(covariance.Slice(one * Size, Size), profile);
        }

        double variance = Observe(gain, profile) + (Dense.Square(noise[4]) * Math.Max(profile, 0.1)),
            innovation = (inflowM3s / _meanM3s) - expected;
        for (int one = 0; one < Size; one++)
        {
            gain[one] /= variance;
        }

        for (int one = 0; one < Size; one++)
        {
            state[one] += gain[one] * innovation;
            for (int other = 0; other < Size; other++)
            {
                covariance[(one * Size) + other] -= gain[one] * gain[other] * variance;
            }
        }

        _rows[row] = (profile, innovation, 1 / variance, expected);
    }

    /// <summary>Twice the negative log-likelihood of a row, with an outlier counted as no more than five sigmas.</summary>
    public double Cost(int row) =>
        _rows[row].Precision > 0 ? Math.Min(25, Dense.Square(Sigmas(row))) - Math.Log(_rows[row].Precision) : 0;

    public double Sigmas(int row) => _rows[row].Innovation * Math.Sqrt(_rows[row].Precision);

    public double ExpectedM3s(int row) => _rows[row].Expected * _meanM3s;

    /// <summary>The evidence for an extra flow of this shape, which begins at <paramref name="firstRow"/>.</summary>
    public Projection Project(int firstRow, ReadOnlySpan<double> shape)
    {
        double level = 0,
            night = 0,
            season = 0,
            burst = 0,
            score = 0,
            information = 0;
        for (int step = 0; step < shape.Length; step++)
        {
            (double profile, double innovation, double precision, _) = _rows[firstRow + step];
            (night, burst) = (night * NightDecay, burst * _burstDecay);
            double own = shape[step] - level - night - (profile * (season + burst));
            int gain = (firstRow + step) * Size;
            (level, night, season, burst) = (
                level + (_gains[gain] * own),
                night + (_gains[gain + 1] * own),
                season + (_gains[gain + 2] * own),
                burst + (_gains[gain + 3] * own)
            );
            score += own * innovation * precision;
            information += own * own * precision;
        }

        return new Projection(score / _meanM3s, information / Dense.Square(_meanM3s));
    }

    private static double Observe(ReadOnlySpan<double> state, double profile) =>
        state[0] + state[1] + (profile * (state[2] + state[3]));
}
