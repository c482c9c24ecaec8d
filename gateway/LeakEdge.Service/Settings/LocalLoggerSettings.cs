using LeakEdge.Protocol;

namespace LeakEdge.Service.Settings;

/// <summary>Sensors that are wired to the gateway's own computer.</summary>
/// <param name="Sensors">In the order of the channels.</param>
/// <param name="Lines">The logger's settings, as lines of <c>name=value</c>.</param>
internal sealed record LocalLoggerSettings(
    IReadOnlyList<string> Sensors,
    string Lines,
    int? I2cBus,
    string? ModbusDevice,
    int? PowerPin
)
{
    public const string LoggerId = "gateway";

    /// <summary>
    /// It calls in within the process, so its key and address are never used; but a logger does not call without them.
    /// </summary>
    private const string Identity = $"id={LoggerId}\nkey=in-process\ngateway=localhost\n";

    /// <summary>Null if no sensor is named.</summary>
    public static LocalLoggerSettings? Read(TomlKeys keys)
    {
        const string SettingsKey = "local_logger.settings";
        IReadOnlyList<string> sensors = keys.Texts("local_logger.sensors") ?? [];
        string lines = string.Join('\n', keys.Texts(SettingsKey) ?? []);
        var local = new LocalLoggerSettings(
            sensors,
            $"{Identity}call.minutes=60\n{lines}",
            keys.WholeNumber("local_logger.i2c_bus", 0, 255),
            keys.Text("local_logger.modbus_device"),
            keys.WholeNumber("local_logger.power_pin", 0, 53)
        );

        var trial = new LoggerSettings();
        if ((trial.SetLines(lines, fromGateway: true) ?? trial.FindConflict()) is { } refusal)
        {
            throw keys.Refuse(SettingsKey, refusal);
        }

        if (trial.ChannelCount != sensors.Count)
        {
            throw keys.Refuse(
                SettingsKey,
                $"they set up {trial.ChannelCount} channels, but local_logger.sensors names {sensors.Count}; "
                    + "each needs a line such as \"ch1.type=4-20ma\""
            );
        }

        return sensors.Count == 0 ? null : local;
    }
}
