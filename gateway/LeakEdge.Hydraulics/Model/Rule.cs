namespace LeakEdge.Hydraulics;

internal enum RuleVariable
{
    ElapsedTime,
    ClockTime,
    SystemDemand,
    Demand,
    Head,
    HeightAboveNode,
    FillTime,
    DrainTime,
    Flow,
    Status,
    Setting,
}

internal enum Relation
{
    Equal,
    NotEqual,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// <summary>One comparison in a rule.</summary>
/// <param name="Element">The node or link, if the variable has one.</param>
/// <param name="Value">In SI; for a status, the number of the <see cref="LinkStatus"/>.</param>
/// <param name="Tolerance">How near counts as equal.</param>
internal readonly record struct Premise(
    RuleVariable Variable,
    int Element,
    Relation Relation,
    double Value,
    double Tolerance = 0
);

/// <summary>A rule of [RULES].</summary>
/// <param name="Conditions">OR binds tighter than AND: the rule holds when each group has a true premise.</param>
internal sealed record Rule(string Id, Premise[][] Conditions, LinkAction[] Then, LinkAction[] Else, double Priority);
