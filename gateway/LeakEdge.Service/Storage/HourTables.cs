namespace LeakEdge.Service.Storage;

/// <summary>One sensor's hour, in m or m³/s. NaN is a missing value.</summary>
/// <param name="Expected">What the monitor expected, had there been no leak.</param>
/// <param name="Band">Half the width of the usual scatter about <paramref name="Expected"/>.</param>
internal readonly record struct SensorHour(
    DateTimeOffset Hour,
    double Measured,
    double Minimum,
    double Maximum,
    double Expected,
    double Band
);

/// <summary>The site's net inflow in one hour, in m³/s.</summary>
internal readonly record struct InflowHour(DateTimeOffset Hour, double Measured, double Expected);

/// <summary>
/// The hourly values of every sensor, from whatever source. They are kept by sensor id, so they outlive a pack or a
/// logger, and in order of time, so that an hour dirties few pages of the SD card.
/// </summary>
internal static class HourTables
{
    public static DateTimeOffset HourOf(DateTimeOffset time) =>
        new(time.UtcTicks - (time.UtcTicks % TimeSpan.TicksPerHour), TimeSpan.Zero);

    /// <summary>The sensor's number in this database, made on first use.</summary>
    public static long SensorKey(this Sql sql, string sensor)
    {
        const string Find = "SELECT key FROM sensors WHERE id = $1";
        if (sql.Integer(Find, sensor) is long key)
        {
            return key;
        }

        sql.Execute("INSERT INTO sensors (id) VALUES ($1)", sensor);
        return sql.Integer(Find, sensor)!.Value;
    }

    /// <summary>
    /// Two records of one hour, as when a logger was replaced in it, are merged by their sample counts. A logger's
    /// value replaces a file's.
    /// </summary>
    public static void AddLoggedHour(
        this Sql sql,
        long sensor,
        DateTimeOffset hour,
        double mean,
        double minimum,
        double maximum,
        int samples
    ) =>
        sql.Execute(
            """
            INSERT INTO hours (hour, sensor, measured, minimum, maximum, samples, is_logged) VALUES ($1, $2, $3, $4, $5, $6, 1)
            ON CONFLICT DO UPDATE SET measured = iif(is_logged, (measured * samples + $3 * $6) / (samples + $6), $3),
                minimum = min(ifnull(minimum, $4), $4), maximum = max(ifnull(maximum, $5), $5), samples = is_logged * samples + $6, is_logged = 1
            """,
            hour,
            sensor,
            mean,
            minimum,
            maximum,
            samples
        );

    /// <summary>Undoes <see cref="AddLoggedHour"/>. What another record gave to the same hour stays.</summary>
    public static void RemoveLoggedHour(this Sql sql, long sensor, DateTimeOffset hour, double mean, int samples) =>
        sql.Execute(
            """
            UPDATE hours SET measured = iif(samples > $4, (measured * samples - $3 * $4) / (samples - $4), NULL),
                minimum = iif(samples > $4, minimum, NULL), maximum = iif(samples > $4, maximum, NULL),
                is_logged = samples > $4, samples = max(0, samples - $4)
            WHERE hour = $1 AND sensor = $2 AND is_logged
            """,
            hour,
            sensor,
            mean,
            samples
        );

    /// <summary>
    /// A later file corrects an earlier one unless it has less of the hour, but never a logger. Returns whether
    /// anything changed.
    /// </summary>
    public static bool AddFiledHour(this Sql sql, long sensor, DateTimeOffset hour, double mean, int samples) =>
        sql.Execute(
            """
            INSERT INTO hours (hour, sensor, measured, samples) VALUES ($1, $2, $3, $4)
            ON CONFLICT DO UPDATE SET measured = $3, samples = $4 WHERE NOT is_logged AND (samples < $4 OR (samples = $4 AND measured <> $3))
            """,
            hour,
            sensor,
            mean,
            samples
        ) > 0;

    public static void SetExpected(this Sql sql, long sensor, DateTimeOffset hour, double expected, double band) =>
        sql.Execute(
            "INSERT INTO hours (hour, sensor, expected, band) VALUES ($1, $2, $3, $4) ON CONFLICT DO UPDATE SET expected = $3, band = $4",
            hour,
            sensor,
            expected,
            band
        );

    public static void ForgetExpectations(this Sql sql, DateTimeOffset hour)
    {
        sql.Execute("DELETE FROM hours WHERE hour = $1 AND measured IS NULL", hour);
        sql.Execute("UPDATE hours SET expected = NULL, band = NULL WHERE hour = $1 AND expected IS NOT NULL", hour);
        sql.Execute("DELETE FROM inflow WHERE hour = $1", hour);
    }

    public static void SetInflow(this Sql sql, InflowHour inflow) =>
        sql.Execute("INSERT OR REPLACE INTO inflow VALUES ($1, $2, $3)", inflow.Hour, inflow.Measured, inflow.Expected);

    public static Dictionary<string, double> MeasuredAt(this Sql sql, DateTimeOffset hour) =>
        sql.Query(
                "SELECT id, measured FROM hours JOIN sensors ON key = sensor WHERE hour = $1 AND measured IS NOT NULL",
                row => (row.Text(0), row.Real(1)),
                hour
            )
            .ToDictionary();

    public static DateTimeOffset? FirstHourFrom(this Sql sql, DateTimeOffset from) =>
        sql.Query("SELECT min(hour) FROM hours WHERE hour >= $1", row => row.TimeOrNull(0), from)[0];

    public static DateTimeOffset? NewestHour(this Sql sql) =>
        sql.Query("SELECT max(hour) FROM hours", row => row.TimeOrNull(0))[0];

    /// <summary>
    /// The hours from <paramref name="from"/> and before <paramref name="to"/> that have anything, in order.
    /// </summary>
    public static List<SensorHour> HoursOf(this Sql sql, string sensor, DateTimeOffset from, DateTimeOffset to) =>
        sql.Query(
            """
            WITH RECURSIVE wanted(at) AS (
                SELECT min(hour) FROM hours WHERE hour >= $2
                UNION ALL SELECT (SELECT min(hour) FROM hours WHERE hour > at) FROM wanted WHERE at < $3)
            SELECT hour, measured, minimum, maximum, expected, band FROM wanted CROSS JOIN hours
            WHERE hour = at AND at < $3 AND sensor = (SELECT key FROM sensors WHERE id = $1)
            """,
            row => new SensorHour(row.Time(0), row.Real(1), row.Real(2), row.Real(3), row.Real(4), row.Real(5)),
            sensor,
            from,
            to
        );

    public static List<InflowHour> Inflow(this Sql sql, DateTimeOffset from, DateTimeOffset to) =>
        sql.Query(
            "SELECT hour, measured, expected FROM inflow WHERE hour >= $1 AND hour < $2 ORDER BY hour",
            row => new InflowHour(row.Time(0), row.Real(1), row.Real(2)),
            from,
            to
        );
}
