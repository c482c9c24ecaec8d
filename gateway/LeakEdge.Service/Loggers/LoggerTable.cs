using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Protocol;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Loggers;

/// <summary>The sensor that one of a logger's channels feeds.</summary>
internal sealed record LoggerChannel(string Sensor, Quantity Quantity);

/// <param name="IsLocal">It runs on the gateway's own computer, so its clock is no witness to the gateway's.</param>
/// <param name="Settings">Lines of <c>name=value</c> that the gateway wants the logger to have.</param>
internal sealed record EnrolledLogger(
    long Key,
    string Id,
    byte[] PasswordHash,
    IReadOnlyList<LoggerChannel> Channels,
    bool IsLocal,
    string Settings,
    DateTimeOffset EnrolledAt,
    DateTimeOffset? RevokedAt,
    LoggerContact Contact
)
{
    /// <summary>A fast hash is enough, since passwords are 120 random bits and never chosen by a person.</summary>
    public static byte[] Hash(string password) => SHA256.HashData(Encoding.UTF8.GetBytes(password));

    public bool Accepts(byte[] passwordHash) =>
        RevokedAt is null && CryptographicOperations.FixedTimeEquals(PasswordHash, passwordHash);
}

/// <summary>A logger whose password has been checked.</summary>
internal sealed record Login(string LoggerId, byte[] PasswordHash);

internal static class LoggerTable
{
    private const string Select =
        "SELECT key, id, password_hash, channels_json, is_local, settings, enrolled_at, revoked_at, contact_json FROM loggers";

    public static EnrolledLogger? Logger(this Sql sql, string id) =>
        sql.Query(Select + " WHERE id = $1", Read, id).FirstOrDefault();

    /// <summary>The logger that a command names.</summary>
    /// <exception cref="InputException">
    /// There is none, or it is a bought one, which only the settings can change.
    /// </exception>
    public static EnrolledLogger OwnLogger(this Sql sql, string id)
    {
        EnrolledLogger logger = sql.Logger(id)
            ?? throw new InputException($"there is no logger '{id}'; `leakedge status` lists them");
        if (logger.IsBought())
        {
            throw new InputException(
                $"{id} is a bought logger: change or remove its [[lorawan.sensor]] in settings.toml, and restart the gateway"
            );
        }

        return logger;
    }

    public static List<EnrolledLogger> Loggers(this Sql sql) => sql.Query(Select + " ORDER BY id", Read);

    public static int FieldLoggerCount(this Sql sql) =>
        (int)sql.Integer("SELECT count(*) FROM loggers WHERE revoked_at IS NULL AND NOT is_local")!;

    /// <summary>
    /// For each logger in service, the <see cref="ListeningTime"/> at which it last called, or was enrolled.
    /// </summary>
    public static List<(string Logger, TimeSpan HeardAt)> WhenLoggersWereHeard(this Sql sql) =>
        sql.Query("SELECT id, heard_at_listened_s FROM loggers WHERE revoked_at IS NULL", row =>
            (row.Text(0), TimeSpan.FromSeconds(row.Integer(1)))
        );

    /// <summary>
    /// A logger that is enrolled again keeps its records, so one that it sends once more still counts once.
    /// </summary>
    public static void SaveLogger(
        this Sql sql,
        string id,
        byte[] passwordHash,
        IReadOnlyList<LoggerChannel> channels,
        bool isLocal,
        DateTimeOffset now
    )
    {
        if (sql.Logger(id) is { Contact.At: not null } known && !known.Channels.SequenceEqual(channels))
        {
            Placements.NoteMove(sql, known, now);
        }

        sql.Execute(
            """
            INSERT INTO loggers (id, password_hash, channels_json, is_local, settings, enrolled_at, heard_at_listened_s, contact_json) VALUES ($1, $2, $3, $4, '', $5, $6, '{}')
            ON CONFLICT DO UPDATE SET password_hash = $2, channels_json = $3, is_local = $4, enrolled_at = $5, heard_at_listened_s = $6, revoked_at = NULL
            """,
            id,
            passwordHash,
            JsonSerializer.Serialize(channels, EventJson.Options),
            isLocal,
            now,
            (long)ListeningTime.Stored(sql).TotalSeconds
        );
    }

    public static void SaveChannels(this Sql sql, EnrolledLogger logger, IReadOnlyList<LoggerChannel> channels) =>
        sql.Execute(
            "UPDATE loggers SET channels_json = $2 WHERE key = $1",
            logger.Key,
            JsonSerializer.Serialize(channels, EventJson.Options)
        );

    /// <summary>Takes a logger out of service, and ends its alerts. Its records stay.</summary>
    public static void Retire(this Sql sql, EnrolledLogger logger, DateTimeOffset now)
    {
        sql.Execute("UPDATE loggers SET revoked_at = ifnull(revoked_at, $2) WHERE key = $1", logger.Key, now);
        sql.ForgetLoRaWanLogger(logger.Id);
        sql.EndAlertsAbout(logger.Id, now);
    }

    public static void SaveSettings(this Sql sql, EnrolledLogger logger, string settings) =>
        sql.Execute("UPDATE loggers SET settings = $2 WHERE key = $1", logger.Key, settings);

    public static void SaveContact(this Sql sql, EnrolledLogger logger, LoggerContact contact, TimeSpan listened) =>
        sql.Execute(
            "UPDATE loggers SET contact_json = $2, heard_at_listened_s = $3 WHERE key = $1",
            logger.Key,
            JsonSerializer.Serialize(contact, EventJson.Options),
            (long)listened.TotalSeconds
        );

    private static EnrolledLogger Read(Row row) =>
        new(
            row.Integer(0),
            row.Text(1),
            row.Bytes(2),
            row.Json<LoggerChannel[]>(3),
            row.Integer(4) != 0,
            row.Text(5),
            row.Time(6),
            row.TimeOrNull(7),
            row.Json<LoggerContact>(8)
        );
}
