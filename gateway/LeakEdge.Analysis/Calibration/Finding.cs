namespace LeakEdge.Analysis.Calibration;

internal enum FindingKind
{
    /// <summary>A logger reads far from the model at every hour: a wrong elevation, or a wrong zero.</summary>
    Elevation,

    /// <summary>A pipe or valve is shut in the street, and open in the model.</summary>
    Shut,

    /// <summary>The reverse.</summary>
    Open,

    /// <summary>A pressure valve's setting, or a reservoir's head.</summary>
    Head,

    /// <summary>A flow meter's scale.</summary>
    Meter,

    /// <summary>A logger that does not follow the day, and was left out.</summary>
    Stuck,

    /// <summary>A logger read metres from its usual level for a day or more, and those hours were left out.</summary>
    Jump,
}

/// <summary>Something that a person should go and look at.</summary>
/// <param name="Element">The id of the sensor, link or reservoir.</param>
/// <param name="Amount">Measured less modelled: metres, or for a meter a share. Null for what has no size.</param>
/// <param name="Alternatives">Other links that explain the readings nearly as well.</param>
/// <param name="IsInModel">Whether the corrected model has it.</param>
internal sealed record Finding(
    FindingKind Kind,
    string Element,
    double? Amount,
    IReadOnlyList<string> Alternatives,
    bool IsInModel,
    string Summary
);
