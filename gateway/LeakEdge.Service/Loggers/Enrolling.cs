using System.Security.Cryptography;
using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Protocol;
using LeakEdge.Readings.Sensors;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Loggers;

/// <summary>
/// Admits loggers and shuts them out. A running gateway sees each change at the logger's next upload.
/// </summary>
internal static class Enrolling
{
    /// <summary>32 characters that cannot be taken for one another on a small screen.</summary>
    private const string KeyAlphabet = "abcdefghijkmnpqrstuvwxyz23456789";

    private static readonly string[] ChosenSettings =
    [
        "id",
        "key",
        "cert",
        "lora.deveui",
        "lora.appkey",
        "lora.joineui",
    ];

    /// <summary>
    /// A bought logger has no key: it is listed in the settings, and reports through a LoRaWAN network server.
    /// </summary>
    public static bool IsBought(this EnrolledLogger logger) => logger.PasswordHash.Length == 0;

    /// <summary>The result holds the only copy of the logger's key.</summary>
    public static Enrolment Enrol(this Site site, EnrolRequest request)
    {
        Check(request);

        // A logger on LoRaWAN is never told this key, so nothing can log in under its name.
        string key = RandomNumberGenerator.GetString(KeyAlphabet, 24);
        Enrolment link = request.LoRaWanRegion is null ? ForWifi(site, request, key) : ForLoRaWan(site, request);
        Enrolment enrolment = link with
        {
            Pin = request.Pin,
            Settings = [.. ChannelNames(request.Sensors), .. request.Settings],
        };
        try
        {
            enrolment.ConsoleLines();
        }
        catch (ProtocolException problem)
        {
            throw new InputException(problem.Message);
        }

        Save(site, request, EnrolledLogger.Hash(key), enrolment.LoRaWan?.DevEui);
        return enrolment;
    }

    /// <summary>
    /// The logger inside the gateway. No key matches its hash, so nothing can log in as it over the network.
    /// </summary>
    public static Login EnrolLocal(this Site site, IReadOnlyList<string> sensors)
    {
        const string Id = LocalLoggerSettings.LoggerId;
        var login = new Login(Id, new byte[SHA256.HashSizeInBytes]);
        EnrolledLogger? known = site.Database.Read(sql => sql.Logger(Id));

        // The pack is read only for a change, so that a damaged one does not stop these readings.
        bool isCurrent =
            known?.Accepts(login.PasswordHash) == true
            && known.Channels.Select(channel => channel.Sensor).SequenceEqual(sensors);
        if (!isCurrent)
        {
            var request = new EnrolRequest(Id, site.FindSensors(sensors))
            {
                IsLocal = true,
                Replaces = known?.IsLocal == true,
            };
            Save(site, request, login.PasswordHash);
        }

        return login;
    }

    public static List<Sensor> FindSensors(this Site site, IEnumerable<string> ids)
    {
        IReadOnlyList<Sensor> known = PackFile.Read(site.Folder.Pack).Sensors;
        string choices = UserText.QuoteAll([.. known.Select(sensor => sensor.Id)]);
        Sensor Find(string id) =>
            known.FirstOrDefault(sensor => sensor.Id == id)
            ?? throw new InputException($"the pack has no sensor {UserText.Quote(id)}; it has {choices}");

        return [.. ids.Select(Find)];
    }

    /// <summary>Its readings stay.</summary>
    public static void Revoke(this Site site, string loggerId) =>
        site.Database.Write(sql => sql.Retire(sql.OwnLogger(loggerId), site.Now));

    private static void Check(EnrolRequest request)
    {
        if (!Topics.IsLoggerId(request.LoggerId))
        {
            throw new InputException(
                $"'{request.LoggerId}' is no logger id: use 1 to {Topics.MaxLoggerIdLength} letters, digits, dots, "
                    + "hyphens and underscores, starting with a letter or digit"
            );
        }

        int channels = request.Sensors.Count;
        if (channels is < 1 or > Frame.MaxChannels || request.Sensors.Distinct().Count() != channels)
        {
            throw new InputException($"a logger has 1 to {Frame.MaxChannels} channels, each with a sensor of its own");
        }

        IEnumerable<string> names = request.Settings.Select(setting => setting.Name);
        if (names.FirstOrDefault(name => ChosenSettings.Contains(name.ToLowerInvariant())) is { } reserved)
        {
            throw new InputException($"{reserved}: the gateway chooses this setting");
        }
    }

    private static Enrolment ForWifi(Site site, EnrolRequest request, string key)
    {
        var destination = BrokerDestination.Of(site, request.IsLocal);
        return new Enrolment(request.LoggerId, key, destination.Address, destination.Certificate);
    }

    private static Enrolment ForLoRaWan(Site site, EnrolRequest request)
    {
        if (site.Settings.LoRaWan is null)
        {
            throw new InputException(site.Folder.Settings, "lorawan.url: first name the network server's broker");
        }

        // A first byte of 02 marks an EUI that no maker has given out.
        string devEui = BoughtSensor.ParseEui(request.DevEui ?? "02" + RandomNumberGenerator.GetHexString(14))
            ?? throw new InputException("a device EUI has 16 hex digits");
        string appKey = RandomNumberGenerator.GetHexString(32, lowercase: true);
        return Enrolment.ForLoRaWan(request.LoggerId, new LoRaWanIdentity(devEui, appKey, request.LoRaWanRegion!));
    }

    private static void Save(Site site, EnrolRequest request, byte[] passwordHash, string? devEui = null) =>
        site.Database.Write(sql =>
        {
            RefuseClashes(sql, request);
            LoggerChannel[] channels = [.. request.Sensors.Select(ChannelFor)];
            sql.SaveLogger(request.LoggerId, passwordHash, channels, request.IsLocal, site.Now);
            sql.ForgetLoRaWanLogger(request.LoggerId);
            if (devEui is not null)
            {
                if (sql.Device(devEui)?.Logger is { } other)
                {
                    throw new InputException($"logger {other} has the device EUI {devEui}");
                }

                sql.AddLoRaWanLogger(request.LoggerId, devEui);
            }
        });

    private static LoggerChannel ChannelFor(Sensor sensor) =>
        new(sensor.Id, sensor.Kind.IsFlowRate() ? Quantity.Flow : Quantity.Head);

    /// <summary>A name is only a label on the console, so one that a logger cannot show is left out.</summary>
    private static IEnumerable<(string Name, string Value)> ChannelNames(IReadOnlyList<Sensor> sensors) =>
        sensors
            .Select((sensor, index) => (Name: $"ch{index + 1}.name", Value: sensor.Id))
            .Where(setting => new LoggerSettings().Set(setting.Name, setting.Value) is null);

    private static void RefuseClashes(Sql sql, EnrolRequest request)
    {
        foreach (EnrolledLogger other in sql.Loggers().Where(other => other.RevokedAt is null))
        {
            if (other.Id == request.LoggerId && other.IsBought())
            {
                throw new InputException($"{other.Id} is the name of a bought logger in settings.toml");
            }

            if (other.Id == request.LoggerId && !request.Replaces)
            {
                throw new InputException(
                    $"logger {other.Id} is enrolled already; --replace gives it a new key and cancels the old one"
                );
            }

            IEnumerable<string> wanted = request.Sensors.Select(sensor => sensor.Id);
            LoggerChannel? taken = other.Channels.FirstOrDefault(channel => wanted.Contains(channel.Sensor));
            if (other.Id != request.LoggerId && taken is not null)
            {
                throw new InputException($"sensor {taken.Sensor} is read by logger {other.Id}; revoke that one first");
            }
        }
    }
}
