using Microsoft.Playwright;

namespace LeakEdge.Web.Tests.Rig;

/// <summary>One browser for the tests of a class: the Chromium on PATH.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright _playwright;
    private IBrowser _browser;

    public async Task InitializeAsync()
    {
        if ((Tools.Find("chromium") ?? Tools.Find("chromium-browser") ?? Tools.Find("google-chrome")) is { } program)
        {
            _playwright = await Playwright.CreateAsync();
            _browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = program });
            Assertions.SetDefaultExpectTimeout(60_000);
        }
    }

    public async Task DisposeAsync()
    {
        await (_browser?.CloseAsync() ?? Task.CompletedTask);
        _playwright?.Dispose();
    }

    internal void SkipIfMissing() => Skip.If(_browser is null, "chromium is not installed.");

    /// <summary>The reader's own time zone is far from any site's.</summary>
    internal async Task<Tab> OpenAsync(string address, bool isPhone, bool isDark = false)
    {
        IBrowserContext context = await _browser.NewContextAsync(
            new()
            {
                ViewportSize = isPhone ? new() { Width = 375, Height = 740 } : new() { Width = 1360, Height = 860 },
                DeviceScaleFactor = Tab.ScreenshotFolder is null ? 1 : 1.5f,
                IsMobile = isPhone,
                HasTouch = isPhone,
                ColorScheme = isDark ? ColorScheme.Dark : ColorScheme.Light,
                TimezoneId = "Pacific/Auckland",
                IgnoreHTTPSErrors = true,
            }
        );
        context.SetDefaultTimeout(120_000);
        var tab = new Tab(await context.NewPageAsync(), address, isPhone ? "phone" : "desktop");
        await tab.Page.GotoAsync(address);
        return tab;
    }
}
