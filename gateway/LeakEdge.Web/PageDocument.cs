using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace LeakEdge.Web;

/// <summary>
/// The page as one HTML document, for the gateway and for reports alike. Its policy admits only its own script and
/// style, by their hashes, and forbids the script to parse any string as markup.
/// </summary>
internal static partial class PageDocument
{
    private static readonly string Style = JoinStyles(["base", "shell", "map", "views", "losses", "sheet"]);
    private static readonly string Script = Bundle("scripts/main.js", []);

    /// <param name="connects">Whether the page may call the server that it came from. A report may call no one.</param>
    public static string Policy(bool connects) => Policy(Script, Style, connects);

    /// <summary>Another page made of the same parts, with its policy.</summary>
    public static (string Html, string Policy) Compose(string document, string mainScript, string[] styles)
    {
        string script = Bundle(mainScript, []);
        string style = JoinStyles(styles);
        string html = Asset(document)
            .Replace("{{style}}", style, StringComparison.Ordinal)
            .Replace("{{script}}", script, StringComparison.Ordinal);
        return (html, Policy(script, style, connects: true));
    }

    private static string Policy(string script, string style, bool connects) =>
        $"default-src 'none'; script-src '{HashOf(script)}'; style-src '{HashOf(style)}'; img-src data:; "
        + $"connect-src {(connects ? "'self'" : "'none'")}; "
        + "base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'";

    /// <summary>The text before and after the place where a report's data goes.</summary>
    public static (string Head, string Tail) Around(bool connects)
    {
        string[] halves = Asset("index.html").Split("{{data}}");
        string head = halves[0]
            .Replace("{{policy}}", Policy(connects), StringComparison.Ordinal)
            .Replace("{{style}}", Style, StringComparison.Ordinal);
        return (head, halves[1].Replace("{{script}}", Script, StringComparison.Ordinal));
    }

    /// <summary>
    /// Joins ES modules into one, each after those that it imports, so that building needs no JavaScript tool.
    /// The modules therefore import by name only, and no two declare the same name at their top level.
    /// </summary>
    private static string Bundle(string path, HashSet<string> included)
    {
        if (!included.Add(path))
        {
            return "";
        }

        string source = Asset(path);
        var address = new Uri("asset:///" + path);
        string PathOf(Match import) => new Uri(address, import.Groups[1].Value).AbsolutePath[1..];

        string imported = string.Concat(Import().Matches(source).Select(import => Bundle(PathOf(import), included)));
        return imported + Export().Replace(Import().Replace(source, ""), "");
    }

    private static string JoinStyles(string[] names) =>
        string.Concat(names.Select(name => Asset($"styles/{name}.css")));

    private static string Asset(string path)
    {
        Stream? stream = typeof(PageDocument).Assembly.GetManifestResourceStream(path);
        using var reader = new StreamReader(
            stream ?? throw new InvalidOperationException($"The program lacks {path}.")
        );

        // Browsers hash the text with its line endings normalised.
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    private static string HashOf(string text) =>
        "sha256-" + Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    [GeneratedRegex("""^import \{[^}]*\} from "([^"]+)";\n""", RegexOptions.Multiline)]
    private static partial Regex Import();

    [GeneratedRegex("^export ", RegexOptions.Multiline)]
    private static partial Regex Export();
}
