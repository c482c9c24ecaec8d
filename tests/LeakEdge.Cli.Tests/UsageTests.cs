namespace LeakEdge.Cli.Tests;

public class UsageTests
{
    [Fact]
    public async Task An_unknown_command_is_bad_input()
    {
        var result = await CommandLine.RunAsync("frobnicate");

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("frobnicate", result.Error);
        Assert.Empty(result.Output);
    }
}
