using System.Collections.Concurrent;
using System.Text.Json;
using LeakEdge.Events;

namespace LeakEdge.Cli.Printing;

/// <summary>
/// Where a command reads and writes: results to <see cref="Output"/>, progress and warnings to <see cref="Error"/>.
/// </summary>
/// <param name="IsInteractive">Whether a person watches <see cref="Error"/>, so that progress may be animated.</param>
internal sealed record Terminal(TextReader Input, TextWriter Output, TextWriter Error, bool IsInteractive = false)
{
    private ConcurrentQueue<string>? _heldWarnings;

    /// <summary>
    /// Whether <see cref="Output"/> goes to the same screen, where a progress bar would run through it.
    /// </summary>
    public bool ShowsOutput { get; init; }

    /// <summary>Work that ends sooner shows no progress.</summary>
    public TimeSpan ProgressDelay { get; init; } = TimeSpan.FromMilliseconds(400);

    /// <summary>For work that prints its results as it goes. On the screen, those are its progress.</summary>
    public Terminal WhilePrinting() => ShowsOutput ? this with { IsInteractive = false } : this;

    public void WriteJson<T>(T value) => Output.WriteLine(JsonSerializer.Serialize(value, EventJson.Indented));

    public void Warn(string message)
    {
        if (_heldWarnings is { } held)
        {
            held.Enqueue(message);
            return;
        }

        Error.WriteLine("warning: " + message);
    }

    public void WarnOfEach(IEnumerable<string> messages)
    {
        foreach (string message in messages)
        {
            Warn(message);
        }
    }

    /// <summary>
    /// Keeps warnings back until <see cref="ReleaseWarnings"/>, since a progress bar would draw over them.
    /// </summary>
    public void HoldWarnings() => _heldWarnings ??= [];

    public void ReleaseWarnings() => WarnOfEach(Interlocked.Exchange(ref _heldWarnings, null) ?? []);
}
