using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace LeakEdge.Hub.Access;

/// <summary>Stored as <c>pbkdf2-sha256$iterations$salt$hash</c>, so that a later release can raise the cost.</summary>
internal static class PasswordHash
{
    private const string Scheme = "pbkdf2-sha256";
    private const int Iterations = 600_000;

    public static string Of(string password)
    {
        byte[] salt = RandomNumberGenerator.GetBytes(16);
        byte[] hash = Derive(password, salt, Iterations);
        return $"{Scheme}${Iterations}${Convert.ToBase64String(salt)}${Convert.ToBase64String(hash)}";
    }

    /// <summary>It takes as long with no stored hash, so the time does not tell which names exist.</summary>
    public static bool Matches(string password, string? stored)
    {
        if (stored?.Split('$') is not [Scheme, var iterations, var salt, var hash])
        {
            Of(password);
            return false;
        }

        int rounds = int.Parse(iterations, CultureInfo.InvariantCulture);
        byte[] derived = Derive(password, Convert.FromBase64String(salt), rounds);
        return CryptographicOperations.FixedTimeEquals(derived, Convert.FromBase64String(hash));
    }

    private static byte[] Derive(string password, byte[] salt, int iterations) =>
        Rfc2898DeriveBytes.Pbkdf2(Encoding.UTF8.GetBytes(password), salt, iterations, HashAlgorithmName.SHA256, 32);
}
