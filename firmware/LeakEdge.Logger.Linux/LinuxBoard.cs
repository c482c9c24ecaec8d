using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using System.Device.I2c;
using System.Security.Cryptography;

namespace LeakEdge.Logger.Linux;

/// <summary>
/// A Raspberry Pi as the logger's board. A Pi's date cannot be trusted after a power cut, so the clock "chip" is the
/// time since this board was made, and the date comes from the gateway as it does for any logger. A thread cannot be
/// stopped, so the deadline takes effect at the next wait; every device call has a timeout of its own.
/// </summary>
internal sealed class LinuxBoard : IBoard, IClockChip, IDisposable
{
    private readonly LinuxLoggerOptions _options;
    private readonly TimeProvider _time;
    private readonly CancellationToken _stopping;
    private readonly long _startTimestamp;
    private readonly FileFlash _flash;
    private readonly LinuxI2cBus _converter;
    private readonly LinuxI2cBus _counter;
    private GpioController? _gpio;
    private SerialPortLine? _meterLine;
    private long _deadlineMilliseconds;
    private bool _clockWasRead;

    public LinuxBoard(LinuxLoggerOptions options, ILink link, TimeProvider time, CancellationToken stopping)
    {
        _options = options;
        Link = link;
        _time = time;
        _stopping = stopping;
        _startTimestamp = time.GetTimestamp();
        Directory.CreateDirectory(options.Folder);
        _flash = new FileFlash(LinuxLoggerOptions.FlashPathIn(options.Folder));
        _converter = new LinuxI2cBus(
            options.OpenI2c ?? (() => I2cDevice.Create(new I2cConnectionSettings(options.I2cBus, Ads1115.Address)))
        );
        Analogue = new Ads1115(_converter, this);
        _counter = new LinuxI2cBus(() => I2cDevice.Create(new I2cConnectionSettings(options.I2cBus, S35770.Address)));
    }

    public WakeCause WakeCause { get; set; }

    public ISerialLine? Terminal { get; set; }

    /// <summary>Real time within a wake, because devices answer in real time whatever the TimeProvider says.</summary>
    public long Milliseconds => Environment.TickCount64;

    public IFlash Flash => _flash;

    public IClockChip Clock => this;

    public IAnalogueInputs Analogue { get; }

    public ILink Link { get; }

    public bool WifiIsOn => true;

    public void StartWifiAtNextWake(bool starts)
    {
        // The computer's network is not the logger's to switch.
    }

    /// <summary>One counter fits the Pi's one bus.</summary>
    public II2cBus? CounterBus(int counter) => counter == 1 ? _counter : null;

    public ISerialLine OpenModemLine() => throw new IOException("this board has no LoRaWAN modem");

    public void CloseModemLine()
    {
        // None was opened.
    }

    public bool TryRead(out long seconds, out bool restarted)
    {
        seconds = (long)_time.GetElapsedTime(_startTimestamp).TotalSeconds;
        restarted = !_clockWasRead;
        _clockWasRead = true;
        return true;
    }

    public void ResetProcessorAfter(int seconds)
    {
        // Here a handshake has a timeout of its own.
    }

    public void CancelReset()
    {
        // None was set.
    }

    public ISerialLine? OpenConsole() => Terminal;

    public ISerialLine OpenMeterLine(int baud, string framing)
    {
        CloseMeterLine();
        return _meterLine = new SerialPortLine(_options.ModbusDevice, baud, framing, _stopping);
    }

    public void PowerSensors(bool on)
    {
        if (!on)
        {
            CloseMeterLine();
        }

        if (_options.SensorPowerPin is not { } pin || (!on && _gpio is null))
        {
            return;
        }

        _gpio ??= OpenGpio();
        if (!_gpio.IsPinOpen(pin))
        {
            _gpio.OpenPin(pin, PinMode.Output, PinValue.Low);
        }

        _gpio.Write(pin, on);
    }

    public int ReadBatteryMillivolts() => 0;

    public uint DrawRandom() => BitConverter.ToUInt32(RandomNumberGenerator.GetBytes(4));

    public void Wait(int milliseconds)
    {
        if (Milliseconds + milliseconds > _deadlineMilliseconds)
        {
            throw new TimeoutException("a wake overran its deadline");
        }

        _stopping.WaitHandle.WaitOne(milliseconds);
        _stopping.ThrowIfCancellationRequested();
    }

    public void SetDeadline(int milliseconds) => _deadlineMilliseconds = Milliseconds + milliseconds;

    public void Dispose()
    {
        CloseMeterLine();
        _counter.Dispose();
        _converter.Dispose();
        _gpio?.Dispose();
        _flash.Dispose();
    }

    /// <summary>On a Pi 5 the library's own choice insists on libgpiod 1, which newer systems lack.</summary>
    private static GpioController OpenGpio()
    {
        try
        {
            return new GpioController();
        }
        catch (Exception problem) when (problem is not OutOfMemoryException)
        {
            return new GpioController(UnixDriver.Create());
        }
    }

    private void CloseMeterLine()
    {
        _meterLine?.Dispose();
        _meterLine = null;
    }
}
