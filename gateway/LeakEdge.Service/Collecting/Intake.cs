using LeakEdge.Protocol;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Loggers;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;
using LeakEdge.Service.Watching;

namespace LeakEdge.Service.Collecting;

/// <summary>Answers loggers' uploads, by whatever way they came. Any thread may use it.</summary>
internal sealed class Intake(Site site, MonitorRunner runner, ListeningTime listening)
{
    private const int HurriedCallMinutes = 60;

    private readonly WrongKeys _wrongKeys = new(site);

    /// <summary>Null if the logger is unknown or revoked, or the password is wrong.</summary>
    public Login? LogIn(string loggerId, string password)
    {
        byte[] hash = EnrolledLogger.Hash(password);
        EnrolledLogger? logger = site.Database.Read(sql => sql.Logger(loggerId));
        bool isAccepted = logger?.Accepts(hash) == true;
        if (logger is { RevokedAt: null })
        {
            _wrongKeys.Note(logger.Id, isAccepted);
        }

        return isAccepted ? new Login(loggerId, hash) : null;
    }

    /// <summary>Commits the upload's records, and only then makes the reply that releases them.</summary>
    /// <exception cref="ProtocolException">
    /// The frame is damaged, or the logger has been revoked since it logged in.
    /// </exception>
    /// <exception cref="Storage.StorageException">Nothing was stored, and nothing may be acknowledged.</exception>
    public byte[] Receive(Login login, byte[] frame)
    {
        var upload = Upload.Decode(frame);
        if (site.Database.Failure is { } failure)
        {
            throw new Storage.StorageException(failure.Message, failure.IsDamage, failure);
        }

        var (logger, filed, clock, isDeferred, resendFrom) = site.Database.Write(sql => Store(sql, login, upload));

        if (upload.Alarm && !logger.Contact.InAlarm)
        {
            site.Log.Note($"logger {logger.Id} is in alarm");
            runner.DueHours.NoteAlarm(clock.Now, listening.Total);
        }

        var reply = Reply.To(upload);
        reply.AcknowledgedSequence = filed.Stored == 0 ? 0 : upload.Records[filed.Stored - 1].Sequence;
        reply.ResendFromSequence = resendFrom;
        reply.CallAgainMinutes = isDeferred || runner.DueHours.IsHurried(listening.Total) ? HurriedCallMinutes : 0;
        if (upload.Status is { } status)
        {
            bool lacksSettings = logger.Settings.Length > 0 && status.SettingsId != Reply.SettingsIdOf(logger.Settings);
            reply.Settings = lacksSettings ? logger.Settings : null;
            reply.Profile = ProfileOf(logger) is { } profile && profile.Id != status.ProfileId ? profile : null;
        }

        // Read last, since the commit may have taken a while.
        reply.TimeSeconds = site.Clock.Read() is { Trust: ClockTrust.Trusted } trusted
            ? trusted.Now.ToUnixTimeSeconds()
            : 0;
        return reply.Encode();
    }

    private StoredUpload Store(Sql sql, Login login, Upload upload)
    {
        EnrolledLogger? logger = sql.Logger(login.LoggerId);
        if (logger is null || !logger.Accepts(login.PasswordHash))
        {
            throw new ProtocolException("its key has been revoked");
        }

        CompareClocks(sql, logger, upload);
        ClockReading clock = site.Clock.Read();
        bool isDeferred = site.Clock.AwaitsSecondOpinion(
            clock,
            DateTimeOffset.FromUnixTimeSeconds(upload.ClockSeconds)
        );
        Filed filed = isDeferred ? default : sql.FileRecords(logger, upload, clock, isLive: true);
        LoggerContact.Note(sql, logger, upload, filed.Stored, clock, listening.Total, isLive: true);
        return new StoredUpload(logger, filed, clock, isDeferred, sql.SequenceToAskFor(logger, upload));
    }

    private void CompareClocks(Sql sql, EnrolledLogger logger, Upload upload)
    {
        // Only a call's first upload: the later ones show the time that the gateway has just handed out.
        if (upload is { ClockIsSet: true, Status: not null } && !logger.IsLocal)
        {
            site.Clock.NoteLoggerTime(logger.Id, DateTimeOffset.FromUnixTimeSeconds(upload.ClockSeconds));
        }

        // Loggers that ran on through a power cut carry the time across it, set or not. Never one alone, whose clock
        // may have jumped.
        int fieldLoggers = sql.FieldLoggerCount();
        if (fieldLoggers > 1 && !logger.IsLocal && logger.Contact.TimeByUnsetClock(upload) is { } carried)
        {
            site.Clock.NoteLoggerTime(logger.Id, carried);
        }

        site.Clock.Refresh(sql, fieldLoggers);
    }

    private ExpectedProfile? ProfileOf(EnrolledLogger logger)
    {
        ExpectedProfile? profile = null;
        foreach (var (index, channel) in logger.Channels.Index())
        {
            foreach (var (hour, (value, band)) in runner.DailyProfile(channel.Sensor)?.Index() ?? [])
            {
                if (double.IsFinite(value) && double.IsFinite(band))
                {
                    profile ??= new ExpectedProfile(logger.Channels.Count);
                    profile.Set(index, hour, channel.Quantity.FromSi(value), channel.Quantity.FromSi(band));
                }
            }
        }

        return profile;
    }

    /// <param name="Logger">As it was before this upload.</param>
    /// <param name="IsDeferred">Its records stay in the logger until a second logger has confirmed the time.</param>
    /// <param name="ResendFrom">The first record to ask for again after a restore, or 0.</param>
    private sealed record StoredUpload(
        EnrolledLogger Logger,
        Filed Filed,
        ClockReading Clock,
        bool IsDeferred,
        int ResendFrom
    );
}
