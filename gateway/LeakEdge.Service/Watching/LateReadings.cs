using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Watching;

/// <summary>Hourly values that were stored or changed after the monitor had had their hour.</summary>
internal sealed record LateReadings(DateTimeOffset FirstHour, long Count)
{
    /// <summary>Null if there are none of these sensors.</summary>
    public static LateReadings? Read(Sql sql, Func<string, bool> isAnalysed)
    {
        var late = sql.Query("SELECT id, first_hour, count FROM late_readings JOIN sensors ON key = sensor", row =>
                (Sensor: row.Text(0), FirstHour: row.Time(1), Count: row.Integer(2))
            )
            .FindAll(row => isAnalysed(row.Sensor));
        return late.Count == 0 ? null : new(late.Min(row => row.FirstHour), late.Sum(row => row.Count));
    }

    public static void Clear(Sql sql) => sql.Execute("DELETE FROM late_readings WHERE true");

    /// <summary>Forgets them all if none is of a sensor that is analysed.</summary>
    public static void ClearUnless(Sql sql, Func<string, bool> isAnalysed)
    {
        if (Read(sql, isAnalysed) is null)
        {
            Clear(sql);
        }
    }

    /// <summary>From now on, a reading of this hour or an earlier one is late.</summary>
    public static void NoteAnalysed(Sql sql, DateTimeOffset? lastHour) =>
        sql.Execute("UPDATE analysed SET last_hour = $1 WHERE last_hour IS NOT $1", lastHour);
}

/// <summary>
/// Decides when late readings are analysed. It lets a backlog finish arriving, and bounds the work: on average one past
/// hour is analysed for every ten seconds that pass, however often late readings come. Times are listening times.
/// </summary>
internal sealed class ReanalysisBudget
{
    public static readonly TimeSpan Quiet = TimeSpan.FromSeconds(10);
    public static readonly TimeSpan CostOfAnHour = TimeSpan.FromSeconds(10);

    /// <summary>What may be spent at once after a long rest: about four runs over twelve weeks.</summary>
    public static readonly TimeSpan Burst = TimeSpan.FromHours(24);

    private static readonly TimeSpan LongestGathering = TimeSpan.FromMinutes(2);

    private (TimeSpan FirstSeen, TimeSpan LastChanged, long Count)? _gathering;
    private TimeSpan _paidOffAt;

    public bool IsDue(LateReadings? late, TimeSpan now)
    {
        if (late is null)
        {
            _gathering = null;
            return false;
        }

        var (firstSeen, lastChanged, count) = _gathering ?? (now, now, late.Count);
        lastChanged = count == late.Count ? lastChanged : now;
        _gathering = (firstSeen, lastChanged, late.Count);
        bool hasArrived = now - lastChanged >= Quiet || now - firstSeen >= LongestGathering;
        return hasArrived && _paidOffAt - now < Burst;
    }

    public void Spend(int hours, TimeSpan now)
    {
        _paidOffAt = (_paidOffAt > now ? _paidOffAt : now) + (hours * CostOfAnHour);
        _gathering = null;
    }
}
