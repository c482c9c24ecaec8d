using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Input;

namespace LeakEdge.Service.Settings;

/// <summary>Loads a certificate and its private key from the PEM files that a settings file names.</summary>
internal static class PemCertificate
{
    /// <param name="keyFile">Null if the key is in the certificate's own file.</param>
    public static X509Certificate2 Load(string certificateFile, string? keyFile)
    {
        try
        {
            X509Certificate2 certificate = X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
            if (!OperatingSystem.IsWindows())
            {
                return certificate;
            }

            // Windows will not use a key that exists only in memory for TLS.
            using (certificate)
            {
                return X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), password: null);
            }
        }
        catch (Exception problem) when (IsUnreadable(problem))
        {
            throw new InputException(
                certificateFile,
                $"this is no PEM certificate with its private key in {keyFile ?? "the same file"} "
                    + $"({problem.Message.TrimEnd('.')})"
            );
        }
    }

    /// <summary>The certificates of a <c>ca_file</c>.</summary>
    /// <param name="section">Of the settings file, to name in a refusal.</param>
    public static X509Certificate2Collection LoadAuthorities(string file, string section)
    {
        X509Certificate2Collection authorities = [];
        try
        {
            authorities.ImportFromPemFile(file);
        }
        catch (CryptographicException)
        {
            authorities.Clear();
        }

        return authorities.Count > 0
            ? authorities
            : throw new InputException(file, $"{section}.ca_file: the file holds no PEM certificate");
    }

    private static bool IsUnreadable(Exception problem) =>
        problem is CryptographicException or ArgumentException or FileNotFoundException or DirectoryNotFoundException;
}
