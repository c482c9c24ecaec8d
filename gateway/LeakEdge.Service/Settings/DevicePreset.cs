namespace LeakEdge.Service.Settings;

/// <summary>
/// A log of earlier samples that is read from the uplink's bytes, since its maker's codec gives only a line of text.
/// </summary>
internal enum DataLog
{
    DraginoCurrent,
    DraginoPulses,
}

/// <summary>
/// Where a maker's own codec puts a device's values. A key of the sensor's table overrides each of them.
/// </summary>
internal sealed record DevicePreset
{
    private const long Count32 = 1L << 32;

    private static readonly DevicePreset Decentlab = new()
    {
        Field = "pressure.value",
        Unit = "bar",
        BatteryField = "battery_voltage.value",
        BatteryLow = 2.2,
    };

    private static readonly DevicePreset Milesight = new()
    {
        Port = 85,
        HistoryField = "history",
        BatteryField = "battery",
        BatteryIsPercent = true,
        BatteryLow = 15,
    };

    public static IReadOnlyDictionary<string, DevicePreset> All { get; } =
        new Dictionary<string, DevicePreset>
        {
            ["decentlab-dl-pr21"] = Decentlab,
            ["decentlab-dl-pr26"] = Decentlab,
            ["keller-adt1"] = new()
            {
                Field = "Pd (P1-PBaro)",
                Unit = "bar",
                Port = 1,
                BatteryField = "battery_voltage",
            },
            ["milesight-em500-pp"] = Milesight with { Field = "pressure", Unit = "kPa", Step = 1 },
            ["milesight-em300-di"] = Milesight with { Field = "pulse", Unit = "pulses", Rollover = Count32 },

            // Its pressure field has steps of 10 cm, and reads 0 when the loop is open. The current has neither fault.
            ["dragino-ps-lb"] = new()
            {
                Field = "IDC_intput_mA",
                Unit = "MPa",
                IsLoop = true,
                DataLog = Settings.DataLog.DraginoCurrent,
                Port = 2,
                Step = 0.001,
                BatteryField = "Bat_V",
                BatteryLow = 3,
            },
            ["dragino-sw3l-lb"] = new()
            {
                Field = "Total_pulse",
                DataLog = Settings.DataLog.DraginoPulses,
                Unit = "pulses",
                Port = 2,
                Rollover = Count32,
                BatteryField = "BAT",
                BatteryLow = 3,
            },
            ["ellenex-pts2-l"] = new()
            {
                Field = "pressure",
                Unit = "bar",
                Port = 1,
                BatteryField = "batteryVoltage",
            },
        };

    public string? Field { get; init; }

    public string? Unit { get; init; }

    /// <summary>The field is the current of a 4-20 mA loop.</summary>
    public bool IsLoop { get; init; }

    /// <summary>The port on which measurements come.</summary>
    public int? Port { get; init; }

    /// <summary>The field's resolution.</summary>
    public double? Step { get; init; }

    public long? Rollover { get; init; }

    public string? HistoryField { get; init; }

    public DataLog? DataLog { get; init; }

    public string? BatteryField { get; init; }

    public bool BatteryIsPercent { get; init; }

    public double? BatteryLow { get; init; }
}
