namespace LeakEdge.Analysis.Readings;

internal enum SensorKind
{
    /// <summary>At a junction; metres of water inside the program.</summary>
    Pressure,

    /// <summary>In a link, signed as in the model; m³/s inside the program.</summary>
    Flow,

    /// <summary>In a tank, above its floor; metres inside the program.</summary>
    Level,
}

/// <summary>One row of a sensor list.</summary>
/// <param name="Element">The id of the model's junction, link or tank.</param>
/// <param name="Unit">The unit that this sensor's files are written in.</param>
internal sealed record Sensor(string Id, SensorKind Kind, string Element, string Unit);
