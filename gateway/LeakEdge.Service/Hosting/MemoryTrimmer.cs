using System.Runtime.InteropServices;

namespace LeakEdge.Service.Hosting;

/// <summary>
/// The gateway's work comes in bursts, a crowd of calls or a month to catch up on, with hours of rest between.
/// Left alone, .NET and the C library would each keep the most that they ever needed, and the bursts would add up.
/// </summary>
internal sealed class MemoryTrimmer
{
    private const long BurstBytes = 8 << 20;
    private const int ArenaLimitOption = -8;
    private const int MappingThresholdOption = -3;

    /// <summary>The JIT compiler takes its memory in blocks of this size.</summary>
    private const int LargeBlockBytes = 64 << 10;

    private long _allocatedAtRelease;

    /// <summary>glibc otherwise gives each thread an arena of its own, and keeps large blocks that were freed.</summary>
    public static void KeepNativeHeapSmall()
    {
        WithGlibc(() => SetOption(ArenaLimitOption, 1));
        WithGlibc(() => SetOption(MappingThresholdOption, LargeBlockBytes));
    }

    /// <summary>Call between pieces of work. It does nothing unless much has been allocated since the last time.</summary>
    public void ReleaseAfterBurst()
    {
        if (GC.GetTotalAllocatedBytes() - _allocatedAtRelease > BurstBytes)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            WithGlibc(() => Trim(0));
            _allocatedAtRelease = GC.GetTotalAllocatedBytes();
        }
    }

    private static void WithGlibc(Func<int> call)
    {
        try
        {
            _ = OperatingSystem.IsLinux() ? call() : 0;
        }
        catch (EntryPointNotFoundException)
        {
            // Another C library.
        }
    }

    [DllImport("libc", EntryPoint = "mallopt")]
    private static extern int SetOption(int option, int value);

    [DllImport("libc", EntryPoint = "malloc_trim")]
    private static extern int Trim(nuint kept);
}
