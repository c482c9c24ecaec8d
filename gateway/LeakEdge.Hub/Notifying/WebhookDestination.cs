using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using LeakEdge.Hub.Settings;

namespace LeakEdge.Hub.Notifying;

/// <summary>Posts notifications, signed as Standard Webhooks asks: HMAC-SHA256 of <c>id.timestamp.body</c>.</summary>
internal sealed class WebhookDestination(WebhookSettings settings, TimeProvider time) : IDestination
{
    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(30);

    /// <summary>The path is often a secret, so only a hash of it tells two webhooks of one host apart.</summary>
    public string Name { get; } =
        $"{settings.Address.Host} "
        + $"({Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(settings.Address.AbsoluteUri)))[..8]})";

    public IReadOnlyList<string> Kinds => settings.Kinds;

    public async Task SendAsync(string id, string json, CancellationToken cancellation)
    {
        string timestamp = time.GetUtcNow().ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        byte[] signature = HMACSHA256.HashData(settings.Secret, Encoding.UTF8.GetBytes($"{id}.{timestamp}.{json}"));
        using var request = new HttpRequestMessage(HttpMethod.Post, settings.Address)
        {
            Content = new StringContent(json, Encoding.UTF8, "application/json"),
            Headers =
            {
                { "webhook-id", id },
                { "webhook-timestamp", timestamp },
                { "webhook-signature", "v1," + Convert.ToBase64String(signature) },
                { "User-Agent", "leakedge-hub" },
            },
        };

        // A redirect would lead to an address that is not in the settings.
        var handler = new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = !settings.Address.IsLoopback };
        using var client = new HttpClient(handler) { Timeout = SendTimeout };
        try
        {
            using HttpResponseMessage response = await client.SendAsync(
                request,
                HttpCompletionOption.ResponseHeadersRead,
                cancellation
            );
            if (!response.IsSuccessStatusCode)
            {
                throw new IOException($"it answered with status {(int)response.StatusCode}");
            }
        }
        catch (HttpRequestException problem)
        {
            throw new IOException(problem.GetBaseException().Message, problem);
        }
        catch (OperationCanceledException problem) when (!cancellation.IsCancellationRequested)
        {
            throw new IOException($"no answer in {SendTimeout.TotalSeconds} s", problem);
        }
    }
}
