using LeakEdge.Input;
using LeakEdge.Packs;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.LoRaWan;

/// <summary>Takes a network server's messages, by whatever way they came. One thread uses it.</summary>
internal sealed class LoRaWanIntake
{
    /// <summary>Other people's devices must not wear the card out, nor bad messages fill the log.</summary>
    private static readonly TimeSpan NoteInterval = TimeSpan.FromMinutes(10);

    private readonly Gateway _gateway;
    private readonly Site _site;
    private readonly ILookup<string, BoughtSensor> _bought;
    private readonly OwnLoggers _own;
    private SiteScale _scale;
    private long? _warnedAt;

    /// <exception cref="InputException">A bought device of the settings cannot feed its sensor.</exception>
    public LoRaWanIntake(Gateway gateway, LoRaWanSettings? settings)
    {
        (_gateway, _site) = (gateway, gateway.Site);
        IReadOnlyList<BoughtSensor> sensors = settings?.Sensors ?? [];
        _bought = sensors.ToLookup(sensor => sensor.DevEui);
        _scale = new SiteScale(sensors.Count == 0 ? null : gateway.Pack ?? ReadPack());
        double downlinkSeconds = settings?.DownlinkSecondsPerHour ?? LoRaWanSettings.UsualDownlinkSecondsPerHour;
        _own = new OwnLoggers(_site, gateway.Intake, downlinkSeconds);
        BoughtLoggers.Enrol(_site, sensors, _scale);
    }

    /// <summary>
    /// When this returns, all that the messages held is on the disk. Returns the downlinks to publish.
    /// </summary>
    /// <exception cref="StorageException">None of them may be acknowledged. Taking them again is harmless.</exception>
    public List<BrokerMessage> Receive(IEnumerable<BrokerMessage> messages)
    {
        if (_site.Database.Failure is { } failure)
        {
            throw new StorageException(failure.Message, failure.IsDamage, failure);
        }

        if (_bought.Count > 0 && _gateway.Pack is { } pack && pack.Id != _scale.PackId)
        {
            _scale = new SiteScale(pack);
        }

        List<DeviceUplink> uplinks = [];
        List<BrokerMessage?> downlinks = [];
        foreach (DeviceUplink uplink in messages.Select(Parse).OfType<DeviceUplink>())
        {
            if (_site.Database.Read(sql => sql.LoggerWithEui(uplink.DevEui)) is { } logger)
            {
                Attempt(() => downlinks.Add(_own.Receive(uplink, logger)));
            }
            else
            {
                uplinks.Add(uplink);
            }
        }

        // One transaction for all, so that a broker's backlog does not take a flush for each message.
        if (uplinks.Count > 0 && !TryFile(uplinks))
        {
            uplinks.ForEach(uplink => TryFile([uplink]));
        }

        return [.. downlinks.OfType<BrokerMessage>()];
    }

    /// <summary>A damaged pack must not stop the collecting.</summary>
    private SitePack? ReadPack()
    {
        try
        {
            return PackFile.Read(_site.Folder.Pack);
        }
        catch (Exception problem) when (problem is InputException or IOException)
        {
            return null;
        }
    }

    private DeviceUplink? Parse(BrokerMessage message)
    {
        try
        {
            return DeviceUplink.Parse(message);
        }
        catch (FormatException problem)
        {
            WarnNowAndThen($"a message on {UserText.Quote(message.Topic)} was passed over: {problem.Message}");
            return null;
        }
    }

    /// <summary>A message that cannot be filed would come again for ever, and hold up all behind it.</summary>
    private bool Attempt(Action filing)
    {
        try
        {
            filing();
            return true;
        }
        catch (Exception problem) when (problem is not (StorageException or IOException or OutOfMemoryException))
        {
            WarnNowAndThen($"an uplink was passed over: {problem.Message}");
            return false;
        }
    }

    private bool TryFile(List<DeviceUplink> uplinks) =>
        Attempt(() => _site.Database.Write(sql => uplinks.ForEach(uplink => File(sql, uplink))));

    private void File(Sql sql, DeviceUplink uplink)
    {
        if (_bought.Contains(uplink.DevEui))
        {
            // Port 0 carries only the network's own commands.
            if (uplink.Port != 0 || uplink.Decoded.Paths().Count > 0)
            {
                new BoughtUplink(sql, uplink, _site.Clock.Read(), _scale).File([.. _bought[uplink.DevEui]]);
            }

            return;
        }

        LoRaWanDevice known = sql.Device(uplink.DevEui) ?? new LoRaWanDevice(uplink.DevEui);
        bool isFirstDecoded = known.Fields.Count == 0 && uplink.Decoded.Paths().Count > 0;
        if (known.HeardAt is null || isFirstDecoded || (_site.Now - known.HeardAt.Value).Duration() >= NoteInterval)
        {
            sql.SaveDevice(uplink.Update(known with { FrameCounter = null }, _site.Now) with { Logger = null });
        }
    }

    private void WarnNowAndThen(string text)
    {
        if (_warnedAt is not long last || _site.Time.GetElapsedTime(last) >= NoteInterval)
        {
            _warnedAt = _site.Time.GetTimestamp();
            _site.Log.Warn($"lorawan: {text}");
        }
    }
}
