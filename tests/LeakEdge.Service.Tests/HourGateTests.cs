using LeakEdge.Service.Settings;
using LeakEdge.Service.Watching;

namespace LeakEdge.Service.Tests;

public class HourGateTests
{
    private readonly HourGate _gate = new(new MonitorSettings(), []);
    private int _next;

    [Fact]
    public void An_hour_goes_as_soon_as_all_have_reported_it()
    {
        Assert.Equal(0, Release(at: 4, a: 4, b: 0));
        Assert.Equal(["b"], _gate.WaitingFor);
        Assert.Equal(3, Release(at: 4.1, a: 4, b: 3));
        Assert.Equal(4, Release(at: 4.2, a: 4, b: 4));
        Assert.Empty(_gate.WaitingFor);
    }

    [Fact]
    public void A_late_logger_is_awaited_for_a_bounded_time_and_after_a_day_not_at_all()
    {
        Assert.Equal(0, Release(at: 4, a: 4, b: 0));
        Assert.Equal(0, Release(at: 8.9, a: 8, b: 0));
        Assert.Equal(4, Release(at: 9, a: 8, b: 0));

        int[] lags = [.. Enumerable.Range(3, 8).Select(call => (4 * call) - Release(at: 4 * call, a: 4 * call, b: 0))];

        Assert.Equal([8, 8, 8, 8, 8, 0, 0, 0], lags);
    }

    [Fact]
    public void After_an_outage_the_first_logger_back_does_not_spend_the_others_backlogs()
    {
        Assert.Equal(0, Release(at: 240, a: 0, b: 0));
        Assert.Equal(0, Release(at: 241, a: 240, b: 0));
        Assert.Equal(0, Release(at: 264, a: 264, b: 0));
        Assert.Equal(264, Release(at: 265, a: 264, b: 264));
    }

    [Fact]
    public void The_hour_in_progress_never_goes() => Assert.Equal(3, Release(at: 3.5, a: 9000, b: 9000));

    private int Release(double at, int a, int b)
    {
        var reported = new Dictionary<string, DateTimeOffset>
        {
            ["a"] = District.Start.AddHours(a),
            ["b"] = District.Start.AddHours(b),
        };
        DateTimeOffset until = _gate.Release(
            District.Start.AddHours(_next),
            reported,
            District.Start.AddHours((int)at),
            TimeSpan.FromHours(at),
            hasBegun: true
        );
        return _next = (int)(until - District.Start).TotalHours;
    }
}
