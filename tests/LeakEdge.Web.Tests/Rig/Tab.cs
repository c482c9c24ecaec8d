using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace LeakEdge.Web.Tests.Rig;

/// <summary>An open page. It notes script errors, breaches of the page's policy, and requests to anywhere else.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = [];
    private readonly string _device;

    public Tab(IPage page, string address, string device)
    {
        (Page, _device) = (page, device);
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Console += (_, message) =>
            Note(
                message.Type == "error"
                    && !message.Text.StartsWith("Failed to load resource", StringComparison.Ordinal),
                message.Text
            );
        page.Request += (_, request) =>
            Note(
                !request.Url.Replace("blob:", "").StartsWith(address, StringComparison.Ordinal),
                "request to " + request.Url
            );

        void Note(bool isFault, string text)
        {
            if (isFault)
            {
                _faults.Enqueue(text);
            }
        }
    }

    /// <summary>Where to keep a picture of each state that the tests pass through, if anywhere.</summary>
    public static string ScreenshotFolder => Environment.GetEnvironmentVariable("LEAKEDGE_SCREENSHOTS");

    public IPage Page { get; }

    public Task ShowsAsync(string selector, string text) =>
        Assertions.Expect(Page.Locator(selector).First).ToContainTextAsync(text);

    public Task PressAsync(string button) =>
        Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    public Task GoToAsync(string view) => Page.Locator("#tabs").GetByText(view).ClickAsync();

    /// <summary>The page asks again whenever it comes into view, which spares waiting for its next poll.</summary>
    public Task RefreshAsync() => Page.EvaluateAsync("document.dispatchEvent(new Event('visibilitychange'))");

    /// <summary>Two fingers on the middle of an element move from one distance apart to another.</summary>
    public async Task PinchAsync(string selector, int fromPixels, int toPixels)
    {
        await Page.Locator(selector).EvaluateAsync("target => target.scrollIntoView({ block: 'center' })");
        LocatorBoundingBoxResult box = await Page.Locator(selector).BoundingBoxAsync();
        ICDPSession screen = await Page.Context.NewCDPSessionAsync(Page);
        foreach (
            (string type, int? apart) in new (string, int?)[]
            {
                ("touchStart", fromPixels),
                ("touchMove", toPixels),
                ("touchEnd", null),
            }
        )
        {
            int[] sides = apart is null ? [] : [-1, 1];
            await screen.SendAsync(
                "Input.dispatchTouchEvent",
                new()
                {
                    ["type"] = type,
                    ["touchPoints"] = sides
                        .Select(side => new
                        {
                            x = box.X + ((box.Width + (side * apart)) / 2),
                            y = box.Y + (box.Height / 2),
                        })
                        .ToArray(),
                }
            );
        }
    }

    /// <summary>How many pixels of the first canvas that matches have exactly this colour.</summary>
    public async Task<int> PixelsAsync(string selector, int colour)
    {
        await NextFrameAsync();
        return await Page.Locator(selector)
            .First.EvaluateAsync<int>(
                """
                (canvas, colour) => new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)
                  .filter((pixel) => pixel >>> 24 === 255 && ((pixel & 255) << 16 | pixel & 0xff00 | pixel >> 16 & 255) === colour).length
                """,
                colour
            );
    }

    /// <summary>Nothing has gone wrong so far, and nothing sticks out at the side.</summary>
    public async Task CheckAsync(string state)
    {
        await NextFrameAsync();
        Assert.Empty(_faults);
        Assert.InRange(
            await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"),
            0,
            Page.ViewportSize.Width
        );
        if (ScreenshotFolder is { } folder)
        {
            await Page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{_device}-{state}.png") });
        }
    }

    /// <summary>Also by axe's rules for contrast, labels and structure.</summary>
    public async Task AuditAsync(string state)
    {
        await CheckAsync(state);
        Assert.Empty(
            (await Page.RunAxe()).Violations.SelectMany(rule => rule.Nodes.Select(node => $"{rule.Id}: {node.Html}"))
        );
    }

    public async Task<int> PrintedPagesAsync(string paper)
    {
        byte[] pdf = await Page.PdfAsync(
            new()
            {
                Format = paper,
                Path = ScreenshotFolder is null ? null : Path.Combine(ScreenshotFolder, $"{_device}-{paper}.pdf"),
            }
        );
        return Regex.Count(Encoding.Latin1.GetString(pdf), @"/Type /Page\b");
    }

    public ValueTask DisposeAsync() => Page.Context.DisposeAsync();

    private Task<bool> NextFrameAsync() =>
        Page.EvaluateAsync<bool>(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))"
        );
}
