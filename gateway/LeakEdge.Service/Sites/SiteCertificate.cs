using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using LeakEdge.Input;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Sites;

/// <summary>The gateway's self-signed certificate, which each logger is given as its only authority.</summary>
internal static class SiteCertificate
{
    /// <summary>
    /// It is valid from 1970 to 9999: a logger with an unset clock must be able to connect to learn the time,
    /// and no one visits the pits to renew it. An existing key is kept.
    /// </summary>
    public static void Create(SiteFolder folder, string siteName, IEnumerable<string> addresses)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        Directory.CreateDirectory(folder.Tls);
        if (!TryImport(key, folder.PrivateKey))
        {
            DurableFile.Write(
                folder.PrivateKey,
                Encoding.ASCII.GetBytes(key.ExportPkcs8PrivateKeyPem() + "\n"),
                isSecret: true
            );
        }

        var names = new SubjectAlternativeNameBuilder();
        foreach (string address in addresses.Concat(["localhost", "127.0.0.1"]).Distinct())
        {
            // Older mbedTLS compares whatever was dialled with the DNS names only.
            if (!address.Contains(':'))
            {
                names.AddDnsName(address);
            }

            if (IPAddress.TryParse(address, out IPAddress? number))
            {
                names.AddIpAddress(number);
            }
        }

        var request = new CertificateRequest($"CN=LeakEdge {siteName}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(
            X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0)
        );
        using X509Certificate2 certificate = request.CreateSelfSigned(
            DateTimeOffset.UnixEpoch,
            new DateTimeOffset(9999, 12, 30, 0, 0, 0, TimeSpan.Zero)
        );
        DurableFile.Write(folder.Certificate, Encoding.ASCII.GetBytes(certificate.ExportCertificatePem() + "\n"));
    }

    public static X509Certificate2 Load(SiteFolder folder) => Load(folder.Certificate, folder.PrivateKey);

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
        catch (Exception problem)
            when (problem
                    is CryptographicException
                        or ArgumentException
                        or FileNotFoundException
                        or DirectoryNotFoundException
            )
        {
            throw new InputException(
                certificateFile,
                $"this is no PEM certificate with its private key in {keyFile ?? "the same file"} ({problem.Message.TrimEnd('.')})"
            );
        }
    }

    private static bool TryImport(ECDsa key, string path)
    {
        try
        {
            key.ImportFromPem(File.ReadAllText(path));
            return true;
        }
        catch (Exception problem) when (problem is FileNotFoundException or ArgumentException or CryptographicException)
        {
            return false;
        }
    }
}
