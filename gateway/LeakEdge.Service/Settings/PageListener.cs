using System.Net;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Web.Serving;

namespace LeakEdge.Service.Settings;

/// <summary>
/// Where a page is served, and with which certificate: the keys of [page] that a gateway and a hub share.
/// </summary>
internal sealed record PageListener(IPEndPoint EndPoint)
{
    private const string ListenKey = "page.listen";

    public bool UsesTls { get; init; }

    /// <summary>Null for the certificate that the program has signed itself.</summary>
    public string? CertificateFile { get; init; }

    public string? KeyFile { get; init; }

    public bool IsLoopback => IPAddress.IsLoopback(EndPoint.Address);

    public static PageListener OnLoopback(int port) => new(new IPEndPoint(IPAddress.Loopback, port));

    /// <param name="usual">Holds if the settings name no address.</param>
    /// <param name="folder">Where relative paths start.</param>
    public static PageListener Read(TomlKeys keys, PageListener usual, string folder)
    {
        PageListener address = keys.Text(ListenKey) is { } text ? Parse(keys, text) : usual;
        PageListener listener = address with
        {
            CertificateFile = keys.File("page.certificate_file", folder),
            KeyFile = keys.File("page.key_file", folder),
        };
        listener.Check(keys);
        return listener;
    }

    /// <summary>The server's options with this listener's certificate, if it uses TLS.</summary>
    public PageOptions WithTls(PageOptions options, Func<X509Certificate2> loadSelfSigned)
    {
        if (CertificateFile is null)
        {
            return UsesTls ? options with { Certificate = loadSelfSigned() } : options;
        }

        X509Certificate2 certificate = PemCertificate.Load(CertificateFile, KeyFile);
        X509Certificate2Collection chain = [];
        chain.ImportFromPemFile(CertificateFile);
        return options with { Certificate = certificate, Chain = chain };
    }

    private static PageListener Parse(TomlKeys keys, string text)
    {
        _ = Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? address);
        string? host = address?.Host == "localhost" ? "127.0.0.1" : address?.Host;
        bool isBare = address is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" };
        if (!isBare || !IPAddress.TryParse(host, out IPAddress? number))
        {
            throw keys.Refuse(ListenKey, "must be http://IP:PORT or https://IP:PORT");
        }

        return new PageListener(new IPEndPoint(number, address!.Port)) { UsesTls = address.Scheme == "https" };
    }

    private void Check(TomlKeys keys)
    {
        if (!UsesTls && !IsLoopback)
        {
            throw keys.Refuse(ListenKey, "is not a loopback address, so it needs TLS: write https://");
        }

        if (KeyFile is not null && CertificateFile is null)
        {
            throw keys.Refuse("page.key_file", "needs page.certificate_file");
        }

        if (CertificateFile is not null && !UsesTls)
        {
            throw keys.Refuse("page.certificate_file", "is set, but page.listen is not https://");
        }
    }
}
