using System.Device.Gpio;
using System.Device.Gpio.Drivers;
using LeakEdge.Service.Clock;
using LeakEdge.Service.Forwarding;
using LeakEdge.Service.Logging;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace LeakEdge.Service.Sites;

/// <summary>
/// The clock, network and pins around a gateway. The defaults are the real ones; the demo and the simulation bring
/// their own.
/// </summary>
internal sealed record Surroundings
{
    public TimeProvider Time { get; init; } = TimeProvider.System;

    public IOperatingSystemClock SystemClock { get; init; } = new OperatingSystemClock();

    public ILogger Log { get; init; } = NullLogger.Instance;

    /// <summary>Takes the place of the broker that the settings name.</summary>
    public IUplink? Uplink { get; init; }

    /// <summary>Goes with <see cref="Uplink"/>.</summary>
    public IRetainedMessages? RetainedMessages { get; init; }

    public Func<GpioController> OpenGpio { get; init; } = OpenPins;

    public Func<string, long> FreeBytes { get; init; } = folder => new DriveInfo(folder).AvailableFreeSpace;

    /// <summary>False only for a site that is thrown away afterwards.</summary>
    public bool FlushesToDisk { get; init; } = true;

    /// <summary>
    /// On a Pi 5 the library's own choice needs libgpiod 1, which newer systems lack. Its general driver takes either
    /// version.
    /// </summary>
    private static GpioController OpenPins()
    {
        try
        {
            return new GpioController();
        }
        catch (Exception problem) when (OperatingSystem.IsLinux() && problem is not OutOfMemoryException)
        {
            return new GpioController(UnixDriver.Create());
        }
    }
}
