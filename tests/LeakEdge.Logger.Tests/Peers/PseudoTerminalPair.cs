using System.Diagnostics;
using LeakEdge.Tests;

namespace LeakEdge.Logger.Tests.Peers;

/// <summary>Two pseudo-terminals that socat joins like the ends of a cable. The test is skipped where socat is missing.</summary>
internal sealed class PseudoTerminalPair : IDisposable
{
    private readonly ScratchFolder _folder;
    private readonly List<Process> _processes = [];

    public PseudoTerminalPair()
    {
        Skip.IfNot(File.Exists("/usr/bin/socat"), "socat is not installed");
        _folder = new ScratchFolder();
        Start("/usr/bin/socat", $"pty,raw,echo=0,link={Near}", $"pty,raw,echo=0,link={Far}");
        Assert.True(SpinWait.SpinUntil(() => File.Exists(Near) && File.Exists(Far), TimeSpan.FromMinutes(2)));
    }

    public string Near => _folder.PathOf("near");

    public string Far => _folder.PathOf("far");

    public string Folder => _folder.Root;

    /// <summary>Starts a program that ends with this pair.</summary>
    public Process Start(string program, params string[] arguments)
    {
        _processes.Add(Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true }));
        return _processes[^1];
    }

    public void Dispose()
    {
        foreach (Process process in Enumerable.Reverse(_processes))
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }

        _folder.Dispose();
    }
}
