using LeakEdge.Hydraulics;
using LeakEdge.Input;

namespace LeakEdge.Analysis.Simulation;

/// <summary>Carries out a scenario's operations on a running solver, after the model's own controls have acted.</summary>
internal sealed class Operator
{
    private readonly HydraulicSolver _solver;
    private readonly Network _network;
    private readonly List<Action<DateTimeOffset>> _tasks = [];
    private readonly List<(int Valve, double Own, double Given)> _changedValves = [];

    public Operator(HydraulicSolver solver, IReadOnlyList<Operation> operations)
    {
        (_solver, _network) = (solver, solver.Network);
        _tasks.AddRange(
            operations
                .OfType<ValveChange>()
                .GroupBy(change => change.Valve, (valve, changes) => ChangeValve(valve, [.. changes]))
        );
        _tasks.AddRange(
            operations
                .OfType<Flushing>()
                .GroupBy(flushing => flushing.Junction, (junction, flushings) => Flush(junction, [.. flushings]))
        );
        _tasks.AddRange(operations.OfType<PumpSchedule>().Select(Schedule));
        _tasks.AddRange(
            operations.OfType<Closure>().GroupBy(closure => closure.Link, (link, closures) => Shut(link, [.. closures]))
        );
    }

    public static bool IsControlled(Network network, int link) =>
        network.Controls.Any(control => control.Action.Link == link)
        || network.Rules.Any(rule => rule.Then.Concat(rule.Else).Any(action => action.Link == link));

    /// <summary>Call before every solve.</summary>
    public void Act(DateTimeOffset time)
    {
        foreach (Action<DateTimeOffset> task in _tasks)
        {
            task(time);
        }
    }

    /// <summary>Call after every solve: the model's controls get their own valve settings back, to keep or to change.</summary>
    public void HandBack()
    {
        foreach ((int valve, double own, double given) in _changedValves)
        {
            if (_solver.Settings[valve] == given)
            {
                _solver.SetSetting(valve, own);
            }
        }

        _changedValves.Clear();
    }

    private Action<DateTimeOffset> ChangeValve(string id, ValveChange[] changes)
    {
        int valve = FindLink(id, "PRV or PSV", link => link.RegulatedNode >= 0);
        return time =>
        {
            double own = _solver.Settings[valve],
                given = own + changes.Sum(change => change.IsOn(time) ? change.Metres : 0);
            if (!double.IsNaN(own) && given != own)
            {
                _solver.SetSetting(valve, given);
                _changedValves.Add((valve, own, given));
            }
        };
    }

    private Action<DateTimeOffset> Flush(string id, Flushing[] flushings)
    {
        int junction = _network.FindNode(id);
        return junction < 0 || !_network.Nodes[junction].IsJunction
            ? throw new InputException(_network.Name, $"there is no junction {UserText.Quote(id)} to flush at")
            : time =>
                _solver.ExtraOutflows[junction] = flushings.Sum(flushing => flushing.IsOn(time) ? flushing.Flow : 0);
    }

    private Action<DateTimeOffset> Schedule(PumpSchedule schedule)
    {
        int pump = FindLink(schedule.Pump, "pump", link => link.Kind == LinkKind.Pump);
        bool isControlled = IsControlled(_network, pump);
        bool? wasDue = null;
        return time =>
        {
            double sinceOn = (time.UtcDateTime.TimeOfDay.TotalHours - schedule.OnHour + 24) % 24;
            bool? isDue = schedule.IsOn(time) ? sinceOn < (schedule.OffHour - schedule.OnHour + 24) % 24 : null;
            if (isDue is { } runs && (isDue != wasDue || !isControlled))
            {
                _solver.SetStatus(pump, runs ? LinkStatus.Open : LinkStatus.Closed);
            }
            else if (isDue is null && wasDue is not null && !isControlled)
            {
                Release(pump);
            }

            wasDue = isDue;
        };
    }

    private Action<DateTimeOffset> Shut(string id, Closure[] closures)
    {
        int link = FindLink(id, "link", _ => true);
        bool wasShut = false;
        return time =>
        {
            bool isShut = closures.Any(closure => closure.IsOn(time));
            if (isShut)
            {
                _solver.SetStatus(link, LinkStatus.Closed);
            }
            else if (wasShut)
            {
                Release(link);
            }

            wasShut = isShut;
        };
    }

    private void Release(int link)
    {
        Link model = _network.Links[link];
        _solver.SetStatus(
            link,
            model.InitialStatus == LinkStatus.Closed || double.IsNaN(model.InitialSetting)
                ? model.InitialStatus
                : LinkStatus.Active
        );
    }

    private int FindLink(string id, string kind, Func<Link, bool> fits) =>
        _network.FindLink(id) is >= 0 and int link && fits(_network.Links[link])
            ? link
            : throw new InputException(_network.Name, $"there is no {kind} {UserText.Quote(id)}");
}
