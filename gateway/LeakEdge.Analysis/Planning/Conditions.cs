using LeakEdge.Input;

namespace LeakEdge.Analysis.Planning;

/// <summary>How good the loggers are, how long they watch, and the leak that they are to place.</summary>
internal sealed record Conditions
{
    public const int MostHours = 720;

    /// <summary>The standard deviation of one hour's mean pressure.</summary>
    public double NoiseM { get; init; } = 0.01;

    /// <summary>The step between pressure readings.</summary>
    public double ResolutionM { get; init; } = 0.01;

    /// <summary>How far a logger's zero wanders in a few days. Averaging does not remove it.</summary>
    public double DriftM { get; init; } = 0.002;

    /// <summary>The standard deviation of one hour's mean flow, as a share of that flow.</summary>
    public double MeterNoise { get; init; } = 0.003;

    /// <summary>How long the leak has run.</summary>
    public double Hours { get; init; } = 48;

    /// <summary>Null for the site's usual leak, a twentieth of its mean demand.</summary>
    public double? LeakM3s { get; init; }

    /// <exception cref="InputException">A figure is out of its range.</exception>
    public void Check()
    {
        Require(NoiseM, 0, 10, "the noise in metres");
        Require(ResolutionM, 0, 10, "the resolution in metres");
        Require(DriftM, 0, 10, "the drift in metres");
        Require(100 * MeterNoise, 0, 100, "the meter noise in percent");
        Require(Hours, 12, MostHours, "the number of hours");
        Require(1000 * LeakM3s ?? 1, 0.001, 10_000, "the leak's flow in L/s");
    }

    private static void Require(double value, double least, double most, string what)
    {
        if (!(value >= least && value <= most))
        {
            throw new InputException($"{what} must lie from {least} to {most}, and is {value}");
        }
    }
}
