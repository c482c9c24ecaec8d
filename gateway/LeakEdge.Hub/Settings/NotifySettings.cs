using LeakEdge.Input;
using LeakEdge.Service.Settings;
using MimeKit;

namespace LeakEdge.Hub.Settings;

internal static class NoticeKinds
{
    public const string Located = "located";
    public const string Burst = "burst";
    public const string Silent = "silent";
    public const string Digest = "digest";

    public static IReadOnlyList<string> All { get; } = [Located, Burst, Silent, Digest];
}

internal sealed record WebhookSettings(Uri Address, byte[] Secret, IReadOnlyList<string> Kinds);

/// <param name="Server">
/// smtps:// begins with TLS; smtp:// must offer STARTTLS, unless <paramref name="AllowsPlainText"/>.
/// </param>
internal sealed record EmailSettings(
    Uri Server,
    bool AllowsPlainText,
    MailboxAddress From,
    IReadOnlyList<MailboxAddress> To,
    IReadOnlyList<string> Kinds
)
{
    public string? Username { get; init; }

    public string? Password { get; init; }

    /// <summary>
    /// Holds the authority that signed the server's certificate. Null trusts those that the system trusts.
    /// </summary>
    public string? AuthorityFile { get; init; }
}

/// <summary>
/// The [notify], [webhook.N] and [email] sections. Nothing else can name an address to which the hub sends.
/// </summary>
internal sealed record NotifySettings
{
    private const int MostWebhooks = 8;
    private const int MostRecipients = 20;
    private const string SecretPrefix = "whsec_";

    /// <summary>A leak of this flow or more is a burst, and is told before it has been located.</summary>
    public double BurstLps { get; init; } = 5;

    /// <summary>How long news waits for more of it.</summary>
    public TimeSpan Gather { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>The least time between two messages to one address.</summary>
    public TimeSpan Gap { get; init; } = TimeSpan.FromMinutes(2);

    public int DigestHour { get; init; } = 7;

    public IReadOnlyList<WebhookSettings> Webhooks { get; init; } = [];

    public EmailSettings? Email { get; init; }

    /// <param name="folder">Where relative paths start.</param>
    public static NotifySettings Read(TomlKeys keys, string folder)
    {
        var defaults = new NotifySettings();
        IEnumerable<WebhookSettings?> webhooks = Enumerable
            .Range(1, MostWebhooks)
            .Select(number => ReadWebhook(keys, $"webhook.{number}"));
        return new NotifySettings
        {
            BurstLps = keys.Number("notify.burst_lps", 0.01, 10_000) ?? defaults.BurstLps,
            Gather = keys.Seconds("notify.gather_seconds", 0, 3600) ?? defaults.Gather,
            Gap = keys.Seconds("notify.gap_seconds", 0, 86_400) ?? defaults.Gap,
            DigestHour = keys.WholeNumber("notify.digest_hour", 0, 23) ?? defaults.DigestHour,
            Webhooks = [.. webhooks.OfType<WebhookSettings>()],
            Email = ReadEmail(keys, folder),
        };
    }

    private static WebhookSettings? ReadWebhook(TomlKeys keys, string section)
    {
        (string urlKey, string secretKey) = (section + ".url", section + ".secret");
        (string? url, string? secret) = (keys.Text(urlKey), keys.Text(secretKey));
        IReadOnlyList<string> kinds = ReadKinds(keys, section + ".kinds");
        bool allowsPlainText = keys.Flag(section + ".allow_plain_text") ?? false;
        if (url is null)
        {
            return null;
        }

        _ = Uri.TryCreate(url, UriKind.Absolute, out Uri? address);
        if (address is not { Scheme: "http" or "https", UserInfo: "" })
        {
            throw keys.Refuse(urlKey, "must be an https:// address, with no user name");
        }

        if (address is { Scheme: "http", IsLoopback: false } && !allowsPlainText)
        {
            throw keys.Refuse(
                urlKey,
                $"would send in plain text; write https://, or set {section}.allow_plain_text = true"
            );
        }

        return DecodeSecret(secret) is { Length: >= 24 } key
            ? new WebhookSettings(address, key, kinds)
            : throw keys.Refuse(secretKey, $"must be {SecretPrefix} and then 24 to 64 random bytes in Base64");
    }

    private static byte[]? DecodeSecret(string? secret)
    {
        if (secret is null || !secret.StartsWith(SecretPrefix, StringComparison.Ordinal))
        {
            return null;
        }

        byte[] key = new byte[64];
        return Convert.TryFromBase64String(secret[SecretPrefix.Length..], key, out int length) ? key[..length] : null;
    }

    private static EmailSettings? ReadEmail(TomlKeys keys, string folder)
    {
        (string? server, string? from) = (keys.Text("email.server"), keys.Text("email.from"));
        (string? username, string? password) = (keys.Text("email.username"), keys.Text("email.password"));
        IReadOnlyList<string> to = keys.Texts("email.to") ?? [];
        IReadOnlyList<string> kinds = ReadKinds(keys, "email.kinds");
        bool allowsPlainText = keys.Flag("email.allow_plain_text") ?? false;
        string? authorityFile = keys.File("email.ca_file", folder);
        if (server is null)
        {
            return to.Count == 0 ? null : throw keys.Refuse("email.to", "needs email.server");
        }

        _ = Uri.TryCreate(server, UriKind.Absolute, out Uri? address);
        if (address is not { Scheme: "smtp" or "smtps", UserInfo: "", PathAndQuery: "/", Host.Length: > 0 })
        {
            throw keys.Refuse("email.server", "must be smtp://HOST:PORT or smtps://HOST:PORT");
        }

        if (to.Count is 0 or > MostRecipients)
        {
            throw keys.Refuse("email.to", $"must list from 1 to {MostRecipients} addresses");
        }

        if ((username is null) != (password is null))
        {
            throw keys.Refuse("email.username", "and email.password must be set together");
        }

        MailboxAddress[] recipients = [.. to.Select(text => Mailbox(keys, "email.to", text))];
        MailboxAddress sender = Mailbox(keys, "email.from", from ?? "");
        // Whoever names an authority wants TLS, on loopback too.
        bool isPlain = authorityFile is null && (allowsPlainText || address.IsLoopback);
        return new EmailSettings(address, isPlain, sender, recipients, kinds)
        {
            AuthorityFile = authorityFile,
            Username = username,
            Password = password,
        };
    }

    private static MailboxAddress Mailbox(TomlKeys keys, string key, string text) =>
        MailboxAddress.TryParse(text, out MailboxAddress? mailbox) && mailbox.Domain.Length > 0
            ? mailbox
            : throw keys.Refuse(key, $"{UserText.Quote(text)} is no e-mail address");

    private static IReadOnlyList<string> ReadKinds(TomlKeys keys, string key)
    {
        IReadOnlyList<string> kinds = keys.Texts(key) ?? NoticeKinds.All;
        return kinds.All(NoticeKinds.All.Contains)
            ? kinds
            : throw keys.Refuse(key, $"may list only {string.Join(", ", NoticeKinds.All)}");
    }
}
