namespace LeakEdge.Service.Tests.Rig;

internal static class Patience
{
    /// <summary>Reached only when a test fails, so it can allow for a machine that is very busy.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(3);

    public static Task UntilAsync(Func<bool> condition, Func<string> context = null) =>
        UntilAsync(() => Task.FromResult(condition()), context);

    public static async Task UntilAsync(Func<Task<bool>> condition, Func<string> context = null)
    {
        long start = TimeProvider.System.GetTimestamp();
        while (!await condition())
        {
            if (TimeProvider.System.GetElapsedTime(start) > Limit)
            {
                Assert.Fail("What the test waited for never happened. " + context?.Invoke());
            }

            await Task.Delay(25);
        }
    }
}
