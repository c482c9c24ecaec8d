namespace LeakEdge.Hydraulics;

/// <summary>A tank's shape. Levels are metres above its node's elevation, volumes m³.</summary>
internal sealed class Tank(
    double minimumLevel,
    double maximumLevel,
    double diameter,
    Curve? volumeByLevel,
    bool canOverflow
)
{
    private readonly Curve? _levelByVolume = volumeByLevel?.Inverse();
    private readonly double _area = Math.PI * diameter * diameter / 4;

    public double MinimumLevel => minimumLevel;

    public double MaximumLevel => maximumLevel;

    /// <summary>Whether it spills when full, instead of closing its inlets.</summary>
    public bool CanOverflow => canOverflow;

    public double VolumeAt(double level) => volumeByLevel?.Clamped(level) ?? (_area * level);

    public double LevelAt(double volume) => _levelByVolume?.Clamped(volume) ?? (volume / _area);
}
