using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using LeakEdge.Events;
using LeakEdge.Hub.Messages;
using LeakEdge.Hub.Settings;
using LeakEdge.Service.Settings;
using MailKit;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;

namespace LeakEdge.Hub.Notifying;

/// <summary>
/// Mails notifications in plain text to one recipient, so that an address which is refused costs the others nothing.
/// </summary>
internal sealed class MailDestination(EmailSettings settings, MailboxAddress recipient) : IDestination
{
    private const int LongestSubject = 200;

    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(60);

    private readonly X509Certificate2Collection? _authorities = settings.AuthorityFile is { } file
        ? PemCertificate.LoadAuthorities(file, "email")
        : null;

    public string Name => recipient.Address;

    public IReadOnlyList<string> Kinds => settings.Kinds;

    public async Task SendAsync(string id, string json, CancellationToken cancellation)
    {
        using MimeMessage mail = Write(id, JsonSerializer.Deserialize<Notification>(json, EventJson.Options)!);
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(SendTimeout);

        // Revocation lists are not fetched, as for the broker: a control room's network often cannot reach them.
        using var client = new MailClient(_authorities) { CheckCertificateRevocation = false };
        try
        {
            await ConnectAsync(client, timeout.Token);
            await client.SendAsync(mail, timeout.Token);

            // The server has taken the mail, and nothing from here on may count as a failure.
            await client.DisconnectAsync(quit: true, timeout.Token);
        }
        catch (OperationCanceledException problem) when (!cancellation.IsCancellationRequested)
        {
            throw new IOException($"no answer in {SendTimeout.TotalSeconds} s", problem);
        }
        catch (Exception problem) when (IsDeliveryFailure(problem))
        {
            throw new IOException(problem.Message, problem);
        }
    }

    private static bool IsDeliveryFailure(Exception problem) =>
        problem
            is CommandException
                or ProtocolException
                or AuthenticationException
                or SslHandshakeException
                or SocketException
                or NotSupportedException
                or ServiceNotAuthenticatedException
                or TimeoutException;

    private async Task ConnectAsync(SmtpClient client, CancellationToken cancellation)
    {
        bool beginsWithTls = settings.Server.Scheme == "smtps";
        SecureSocketOptions security =
            beginsWithTls ? SecureSocketOptions.SslOnConnect
            : settings.AllowsPlainText ? SecureSocketOptions.None
            : SecureSocketOptions.StartTls;

        // With 0, MailKit takes the usual port.
        int port = Math.Max(0, settings.Server.Port);
        await client.ConnectAsync(settings.Server.DnsSafeHost, port, security, cancellation);
        if (settings is { Username: { } username, Password: { } password })
        {
            await client.AuthenticateAsync(username, password, cancellation);
        }
    }

    private MimeMessage Write(string id, Notification notification)
    {
        (string title, int count, IReadOnlyList<Notice> notices) = notification.Data;
        List<string> paragraphs =
        [
            .. notices.Select(notice => $"{notice.Title}\n{notice.Text}\n{notice.Url}".TrimEnd()),
        ];
        if (count > notices.Count)
        {
            paragraphs.Add($"There are {count - notices.Count} more, which the hub's page lists.");
        }

        // A mail reader would decode =?...?= in a street's name, and show whatever it hides.
        string subject = JsonFields.OneLine(title, LongestSubject).Replace("=?", "= ?", StringComparison.Ordinal);
        return new MimeMessage
        {
            From = { settings.From },
            To = { recipient },
            Subject = "LeakEdge: " + subject,
            Date = notification.Timestamp,
            MessageId = $"{id}@{settings.From.Domain}",
            Headers = { { "Auto-Submitted", "auto-generated" } },
            Body = new TextPart("plain") { Text = string.Join("\n\n", paragraphs) + "\n" },
        };
    }

    /// <param name="authorities">
    /// If given, they are trusted instead of the system's. The server's name is checked either way.
    /// </param>
    private sealed class MailClient(X509Certificate2Collection? authorities) : SmtpClient
    {
        protected override SslClientAuthenticationOptions GetSslClientAuthenticationOptions(
            string host,
            RemoteCertificateValidationCallback remoteCertificateValidationCallback
        )
        {
            var options = base.GetSslClientAuthenticationOptions(host, remoteCertificateValidationCallback);
            if (authorities is not null)
            {
                options.CertificateChainPolicy = new X509ChainPolicy
                {
                    TrustMode = X509ChainTrustMode.CustomRootTrust,
                    RevocationMode = X509RevocationMode.NoCheck,
                };
                options.CertificateChainPolicy.CustomTrustStore.AddRange(authorities);
            }

            return options;
        }
    }
}
