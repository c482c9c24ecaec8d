using System.Text.Json.Nodes;
using LeakEdge.Cli.Tests;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace LeakEdge.Web.Tests;

public class LossesTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string Settings = """
        losses.connections = 1400
        losses.households = 1500
        losses.cost_per_m3 = 0.5
        losses.currency = "<b>€"
        """;

    [Fact]
    public async Task A_site_gives_the_same_losses_to_the_API_the_command_and_the_daily_summary()
    {
        await using ServedSite served = await ServedSite.StartAsync(Settings);
        Assert.Empty((await served.GetAsync("losses"))["weeks"].AsArray());
        served.Site.Feed(0, District.LocatedHour);
        served.Site.Pass(TimeSpan.FromHours(19));
        await served.Site.ForwardAsync();

        JsonArray weeks = (await served.GetAsync("losses"))["weeks"].AsArray();
        JsonNode printed = JsonNode.Parse(
            (await CommandLine.RunAsync("losses", served.Site.Folder.Root, "--json")).Output
        );
        JsonNode sent = served
            .Site.Uplink.Received.Select(message => JsonNode.Parse(message.Payload))
            .Last(message => (string)message["kind"] == "health");
        double Value(Index week, string figure) => (double)weeks[week]["figures"][figure]["value"];

        // The leak loses 3 L/s at the usual pressure.
        Assert.Equal(
            3 * 86.4,
            Value(^1, "real_losses_m3_per_day") - Value(^2, "real_losses_m3_per_day"),
            0.1 * 3 * 86.4
        );
        Assert.True(JsonNode.DeepEquals(weeks, printed["weeks"]));
        Assert.Equal(Value(^1, "real_losses_m3_per_day"), (double)sent["losses"]["real_losses_m3_per_day"], 0.005);
        Assert.Equal(Value(^1, "ili"), (double)sent["losses"]["ili"], 0.005);
        JsonNode leak = printed["open_leaks"][0];
        Assert.Equal(0.5 * 86.4 * (double)leak["flow_lps"], (double)leak["cost_per_day"], 0.005);
        Assert.Matches(
            @"It costs 1\d\d <b>€ a day",
            (await CommandLine.RunAsync("status", served.Site.Folder.Root)).Output
        );
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_page_charts_the_losses_and_prices_the_open_leak(bool isPhone)
    {
        chromium.SkipIfMissing();
        await using ServedSite served = await ServedSite.StartAsync(Settings);
        served.Site.Feed(0, District.LocatedHour);
        await using Tab tab = await chromium.OpenAsync(served.Address, isPhone);

        await tab.ShowsAsync(".facts", "<b>€");
        await tab.GoToAsync("Losses");
        await Expect(tab.Page.Locator(".losses-chart circle")).ToHaveCountAsync(28);
        await Expect(tab.Page.Locator(".losses-chart .median")).ToHaveCountAsync(4);
        await tab.AuditAsync("losses");
        await tab.Page.GetByRole(AriaRole.Button, new() { Name = "Estimated ILI" }).ClickAsync();
        await tab.ShowsAsync(".chart h2", "Estimated ILI");
        await tab.CheckAsync("losses-ili");
    }

    [SkippableTheory]
    [InlineData("losses", "")]
    [InlineData("replay", "#losses")]
    public async Task A_report_file_charts_the_losses(string command, string view)
    {
        chromium.SkipIfMissing();
        using var workspace = new Workspace(District.Pack);
        string page = workspace.PathOf("report.html");
        await Workspace.RunAsync(
            command,
            workspace.Pack,
            workspace.Write("readings.csv", District.Hours(0, 10 * 24)),
            "--html",
            page
        );
        await using Tab tab = await chromium.OpenAsync(new Uri(page).AbsoluteUri, isPhone: false);
        await tab.Page.EvaluateAsync("view => location.hash = view", view);

        await Expect(tab.Page.Locator(".losses-chart circle")).ToHaveCountAsync(10);
        await tab.ShowsAsync(".losses .callout", "households were estimated");
        await tab.AuditAsync($"{command}-file-losses");
    }
}
