namespace LeakEdge.Hydraulics;

/// <summary>Opens or closes a link, or, with the status <see cref="LinkStatus.Active"/>, gives it a setting (see <see cref="Link.InitialSetting"/>).</summary>
internal readonly record struct LinkAction(int Link, LinkStatus Status, double Setting = double.NaN);

internal enum ControlTrigger
{
    HeadBelow,
    HeadAbove,
    ElapsedTime,
    ClockTime,
}

/// <summary>A line of [CONTROLS]. It has either a node and a head in metres, or a time.</summary>
internal sealed record Control(
    LinkAction Action,
    ControlTrigger Trigger,
    int Node = -1,
    double Head = 0,
    long Seconds = 0
);
