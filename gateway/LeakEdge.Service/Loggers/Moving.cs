using LeakEdge.Input;
using LeakEdge.Protocol;
using LeakEdge.Readings.Sensors;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Service.Loggers;

internal static class Moving
{
    /// <summary>
    /// From a time on, a logger's channels feed other sensors. It keeps its key. Records that are stored already are
    /// filed again, and those that it still holds go to the sensors of their own hours. Returns how many were filed
    /// again.
    /// </summary>
    public static int Move(this Site site, string loggerId, IReadOnlyList<Sensor> sensors, DateTimeOffset at) =>
        site.Database.Write(sql => Move(sql, loggerId, sensors, at, site.Clock.Read()));

    private static int Move(
        Sql sql,
        string loggerId,
        IReadOnlyList<Sensor> sensors,
        DateTimeOffset at,
        ClockReading clock
    )
    {
        if (sql.Logger(loggerId) is not { RevokedAt: null } logger)
        {
            string cause = $"there is no logger {UserText.Quote(loggerId)} in service; `leakedge status` lists them";
            throw new InputException(cause);
        }

        Check(sql, logger, sensors, at, clock.Now);
        List<StoredRecord> records = sql.RecordsOf(logger).FindAll(stored => stored.Hour >= HourTables.HourOf(at));
        var before = new Placements(sql, logger);
        records.ForEach(stored => sql.RemoveFromHours(before, stored.Record, stored.Hour!.Value));

        var channels = logger.Channels.Zip(sensors, (channel, sensor) => channel with { Sensor = sensor.Id });
        Placements.NoteMove(sql, logger, at);
        sql.SaveChannels(logger, [.. channels]);

        var after = new Placements(sql, sql.Logger(loggerId)!);
        records.ForEach(stored => sql.AddToHours(after, stored.Record, stored.Hour!.Value));
        foreach (Sensor sensor in records.Count == 0 ? [] : sensors)
        {
            sql.NoteReported(sql.SensorKey(sensor.Id), records[^1].Hour!.Value.AddHours(1), clock);
        }

        return records.Count;
    }

    private static void Check(
        Sql sql,
        EnrolledLogger logger,
        IReadOnlyList<Sensor> sensors,
        DateTimeOffset at,
        DateTimeOffset now
    )
    {
        if (logger.IsBought() || logger.Id == Settings.LocalLoggerSettings.LoggerId)
        {
            throw new InputException(
                $"the sensors of logger {logger.Id} are named in settings.toml; change them there"
            );
        }

        if (at > now.AddMinutes(5))
        {
            throw new InputException("give a move once it has happened; --at may be any earlier time");
        }

        if (sensors.Count != logger.Channels.Count || sensors.Distinct().Count() != sensors.Count)
        {
            throw new InputException(
                $"logger {logger.Id} has {logger.Channels.Count} channels; give a different --sensor for each, in their order"
            );
        }

        List<EnrolledLogger> others = sql.Loggers()
            .FindAll(other => other.RevokedAt is null && other.Key != logger.Key);
        foreach (var (channel, sensor) in logger.Channels.Zip(sensors))
        {
            if ((channel.Quantity == Quantity.Flow) != sensor.Kind.IsFlowRate())
            {
                throw new InputException(
                    $"sensor {sensor.Id} does not measure what {channel.Sensor} did; for another kind of sensor, "
                        + "enrol with --replace"
                );
            }

            if (others.Find(each => each.Channels.Any(taken => taken.Sensor == sensor.Id)) is { } other)
            {
                throw new InputException(
                    $"sensor {sensor.Id} is read by logger {other.Id}; move or revoke that one first"
                );
            }
        }
    }
}
