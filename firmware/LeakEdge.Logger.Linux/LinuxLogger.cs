using System.Device.I2c;
using LeakEdge.Protocol;

namespace LeakEdge.Logger.Linux;

/// <param name="Folder">Where the logger keeps its flash file.</param>
internal sealed record LinuxLoggerOptions(string Folder)
{
    public const int DefaultI2cBus = 1;
    public const string DefaultModbusDevice = "/dev/ttyUSB0";

    public int I2cBus { get; init; } = DefaultI2cBus;

    public string ModbusDevice { get; init; } = DefaultModbusDevice;

    /// <summary>The GPIO (BCM number) that switches the sensors' supply; null if they are always powered.</summary>
    public int? SensorPowerPin { get; init; }

    /// <summary>Lines of <c>name=value</c>, as at the console, laid over the stored settings at each start.</summary>
    public string Settings { get; init; } = "";

    /// <summary>Stands in for the I²C bus, in tests.</summary>
    public Func<I2cDevice>? OpenI2c { get; init; }

    /// <summary>Gets a line about the channels and the link whenever their state changes.</summary>
    public Action<string>? Report { get; init; }

    public static string FlashPathIn(string folder) => Path.Combine(folder, "logger.flash");
}

/// <summary>The logger's firmware as a Linux task, for sensors wired to a Raspberry Pi.</summary>
internal static class LinuxLogger
{
    /// <summary>
    /// Returns why <see cref="LinuxLoggerOptions.Settings"/> would be refused on a new logger, or null.
    /// </summary>
    public static string? Check(string settings)
    {
        var trial = new LoggerSettings();
        return trial.SetLines(settings, fromGateway: false) ?? trial.FindConflict();
    }

    /// <summary>
    /// Samples and calls in until stopped, and then returns. A failing sensor or link does not end it.
    /// </summary>
    /// <param name="link">A <see cref="MqttLink"/>, or a <see cref="MemoryLink"/> to a gateway in this process.</param>
    /// <exception cref="ProtocolException">
    /// The settings are refused, or newer firmware wrote the flash file.
    /// </exception>
    /// <exception cref="IOException">The flash file cannot be made, or another logger has it.</exception>
    public static async Task RunAsync(
        LinuxLoggerOptions options,
        ILink link,
        TimeProvider time,
        CancellationToken stopping
    )
    {
        using LinuxBoard board = Open(options, link, time, stopping);
        string reported = "";
        while (!stopping.IsCancellationRequested)
        {
            // A wake blocks on its devices, so it gets a thread of its own.
            int seconds = await Task.Factory.StartNew(
                () => Firmware.Wake(board),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            if (options.Report is { } report && !stopping.IsCancellationRequested)
            {
                string state = Describe(board);
                if (state != reported)
                {
                    reported = state;
                    report(state);
                }
            }

            board.WakeCause = WakeCause.Timer;
            await Task.Delay(TimeSpan.FromSeconds(seconds), time, stopping)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Runs one visit to the console, and returns when it ends.</summary>
    public static void RunConsole(
        LinuxLoggerOptions options,
        ILink link,
        TimeProvider time,
        ISerialLine terminal,
        CancellationToken stopping
    )
    {
        using LinuxBoard board = Open(options, link, time, stopping);
        board.Terminal = terminal;
        Firmware.Wake(board);
    }

    private static string Describe(LinuxBoard board)
    {
        var logger = new FieldLogger(board);
        LoggerState state = logger.State;
        if (state.Shipping)
        {
            return "in shipping mode: not logging";
        }

        string ChannelLine(ChannelSettings channel) =>
            $"{ChannelText.Label(channel)}: {SensorFaults.Describe(state.Channels[channel.Number - 1].LastFault)}";
        IEnumerable<ChannelSettings> inUse = logger.Settings.Channels.Where(channel => channel.Type != ChannelType.Off);
        string channels = string.Join("; ", inUse.Select(ChannelLine).DefaultIfEmpty("no channel is on"));
        string link =
            !logger.Settings.IsEnrolled ? "not enrolled"
            : state.Calls.Failures > 0 ? "the gateway does not answer"
            : "gateway: ok";
        string error = state.LastFailure.Length > 0 ? $"; last error: {state.LastFailure}" : "";
        return $"{channels}; {link}{error}";
    }

    private static LinuxBoard Open(
        LinuxLoggerOptions options,
        ILink link,
        TimeProvider time,
        CancellationToken stopping
    )
    {
        var board = new LinuxBoard(options, link, time, stopping);
        try
        {
            var logger = new FieldLogger(board);
            LoggerSettings changed = logger.Settings.Copy();
            string? problem = changed.SetLines(options.Settings, fromGateway: false) ?? logger.Apply(changed);
            return problem is null ? board : throw new ProtocolException(problem);
        }
        catch
        {
            board.Dispose();
            throw;
        }
    }
}
