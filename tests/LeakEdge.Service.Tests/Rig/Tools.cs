using System.Diagnostics;

namespace LeakEdge.Service.Tests.Rig;

internal static class Tools
{
    /// <summary>Null if the program is not installed.</summary>
    public static string Find(string name) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Append("/usr/sbin")
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);

    public static void Run(string name, params string[] arguments)
    {
        Skip.If(Find(name) is null, $"{name} is not installed.");
        using Process process = Process.Start(Find(name), arguments);
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
    }
}
