using System.Runtime.InteropServices;

namespace LeakEdge.Service.Clock;

/// <summary>What the operating system knows about its clock, beyond the time.</summary>
internal interface IOperatingSystemClock
{
    /// <summary>A time service such as NTP keeps the clock now.</summary>
    bool IsSynchronised { get; }

    /// <summary>Changes whenever the monotonic timer starts again from zero.</summary>
    string BootId { get; }
}

internal sealed class OperatingSystemClock : IOperatingSystemClock
{
    private const string BootIdFile = "/proc/sys/kernel/random/boot_id";
    private const int KernelTimeError = 5;

    /// <summary>Windows and macOS run on computers with a clock battery and a time service.</summary>
    public bool IsSynchronised =>
        !OperatingSystem.IsLinux() || AdjustTime(new long[32]) is >= 0 and not KernelTimeError;

    public string BootId { get; } =
        File.Exists(BootIdFile) ? File.ReadAllText(BootIdFile).Trim() : Guid.NewGuid().ToString();

    /// <summary>With a request of zeros, this only reads the clock's state.</summary>
    [DllImport("libc", EntryPoint = "adjtimex")]
    private static extern int AdjustTime([In, Out] long[] request);
}
