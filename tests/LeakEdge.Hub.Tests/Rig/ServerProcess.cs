using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace LeakEdge.Hub.Tests.Rig;

/// <summary>A program that a test or a benchmark starts, watches and ends.</summary>
internal sealed class ServerProcess : IDisposable
{
    /// <summary>Reached only when something is wrong, so it can allow for a machine that is very busy.</summary>
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(3);

    private readonly Process _process;

    public ServerProcess(string program, IEnumerable<string> arguments, string user = "")
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            UserName = user,
            WorkingDirectory = Path.GetTempPath(),
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Lines.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => Lines.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public ConcurrentQueue<string> Lines { get; } = [];

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    public static void Run(string program, string[] arguments, string user = "")
    {
        using var run = new ServerProcess(program, arguments, user);
        run._process.WaitForExit();
        if (run._process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} failed: {string.Join('\n', run.Lines)}");
        }
    }

    /// <summary>Returns the first line that has the text.</summary>
    public async Task<string> WaitForAsync(string text)
    {
        for (var waited = Stopwatch.StartNew(); ; await Task.Delay(20))
        {
            bool isHopeless = _process.HasExited || waited.Elapsed > Limit;
            if (Lines.FirstOrDefault(line => line.Contains(text, StringComparison.Ordinal)) is { } found)
            {
                return found;
            }

            if (isHopeless)
            {
                throw new InvalidOperationException($"It never said '{text}': {string.Join('\n', Lines)}");
            }
        }
    }

    /// <summary>Returns the exit code.</summary>
    public int Stop(string signal = "TERM")
    {
        Run("/bin/sh", ["-c", $"kill -{signal} {_process.Id}"]);
        _process.WaitForExit();
        return _process.ExitCode;
    }

    /// <summary>SIGKILL, also for its children.</summary>
    public void Kill()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
