using System.CommandLine;
using System.Globalization;
using LeakEdge.Input;
using LeakEdge.Service.Sites;
using NodaTime;

namespace LeakEdge.Cli.Commands;

/// <summary>The first argument of every command that works on a site, and what those commands share.</summary>
internal sealed class SiteArgument : Argument<string>
{
    public const string TimeForm =
        "such as 2026-03-14 or 2026-03-14T08:30, in the site's time zone unless it has an offset";

    private static readonly string[] LocalForms = ["yyyy-MM-dd", "yyyy-MM-dd'T'H:mm", "yyyy-MM-dd'T'H:mm:ss"];

    public SiteArgument()
        : base("site")
    {
        Description = "The site's folder.";
    }

    public static DateTimeOffset ParseTime(string text, string flag, Site site)
    {
        string written = text.Trim().ToUpperInvariant().Replace(' ', 'T');
        DateTimeOffset time = default;
        if (written == "NOW")
        {
            return site.Now;
        }

        if (
            DateTime.TryParseExact(
                written,
                LocalForms,
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateTime local
            ) && local.Year is >= 1970 and < 2200
        )
        {
            // A day begins even where midnight was skipped.
            DateTimeZone zone = site.Settings.TimeZone;
            return !written.Contains('T') ? zone.AtStartOfDay(LocalDate.FromDateTime(local)).ToDateTimeOffset()
                : zone.MapLocal(LocalDateTime.FromDateTime(local)) is { Count: 1 } mapping
                    ? mapping.Single().ToDateTimeOffset()
                : throw new InputException(
                    $"{flag}: the clocks change at {text} in {zone.Id}; add the offset, as in {local:s}+01:00"
                );
        }

        return
            DateTimeOffset.TryParseExact(
                written,
                [.. LocalForms[1..].Select(form => form + "K")],
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out time
            ) && time.Year is >= 1970 and < 2200
            ? time
            : throw new InputException($"{flag}: {UserText.Quote(text)} is no time; give now, or one {TimeForm}");
    }

    /// <summary>For a person, in the site's time zone.</summary>
    public static string Show(DateTimeOffset time, Site site) =>
        Instant
            .FromDateTimeOffset(time)
            .InZone(site.Settings.TimeZone)
            .ToString("yyyy-MM-dd HH:mm x", CultureInfo.InvariantCulture);

    public static List<(string Name, string Value)> ParseSettings(IEnumerable<string> texts) =>
        [
            .. texts.Select(text =>
                text.Split('=', 2) is [var name, var value]
                    ? (name.Trim(), value.Trim())
                    : throw new InputException($"{UserText.Quote(text)} must be name=value")
            ),
        ];

    public SiteFolder Folder(ParseResult parsed) =>
        parsed.GetRequiredValue(this) is { Length: > 0 } folder
            ? new SiteFolder(folder)
            : throw new InputException("the site's folder has no name");

    public Site Open(ParseResult parsed) => Site.Open(Folder(parsed), new Surroundings());
}
