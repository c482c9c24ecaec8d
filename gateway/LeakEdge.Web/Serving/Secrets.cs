using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace LeakEdge.Web.Serving;

/// <summary>
/// Passwords, tokens and session cookies are compared by their hashes, so the time taken tells nothing of them.
/// </summary>
internal static class Secrets
{
    public static string NewSession() => RandomNumberGenerator.GetHexString(64);

    /// <summary>What a session is stored under.</summary>
    public static string KeyOf(string secret) => Convert.ToHexString(HashOf(secret));

    public static bool AreSame(string? given, string? secret) =>
        given is not null
        && secret is not null
        && CryptographicOperations.FixedTimeEquals(HashOf(given), HashOf(secret));

    public static bool IsBearerOf(HttpRequest request, string? token) =>
        request.Headers.Authorization.ToString().Split(' ', 2) is [var scheme, var given]
        && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
        && AreSame(given, token);

    private static byte[] HashOf(string secret) => SHA256.HashData(Encoding.UTF8.GetBytes(secret));
}
