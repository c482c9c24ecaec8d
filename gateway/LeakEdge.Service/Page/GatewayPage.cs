using System.Net;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Input;
using LeakEdge.Service.Logging;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using LeakEdge.Web.Serving;

namespace LeakEdge.Service.Page;

/// <summary>The page of a running gateway. Dispose it before the gateway.</summary>
internal sealed class GatewayPage : IAsyncDisposable
{
    private readonly PageServer _server;
    private readonly X509Certificate2? _certificate;

    private GatewayPage(PageServer server, X509Certificate2? certificate) =>
        (_server, _certificate) = (server, certificate);

    public Uri Address => _server.Address;

    /// <summary>
    /// Null if the page is turned off, or cannot start: that is logged, and must not stop the collecting.
    /// </summary>
    /// <param name="takesAnyPort">If the port of the settings is taken, use a free one.</param>
    public static async Task<GatewayPage?> StartAsync(
        Gateway gateway,
        CancellationToken cancellation,
        bool takesAnyPort = false
    )
    {
        Site site = gateway.Site;
        PageSettings settings = site.Settings.Page;
        if (!settings.IsEnabled)
        {
            return null;
        }

        var options = new PageOptions
        {
            EndPoint = settings.Listener.EndPoint,
            Password = settings.Password,
            Token = settings.Token,
            CoordinateSystem = settings.CoordinateSystem,
            Warn = site.Log.Warn,
        };
        try
        {
            options = settings.Listener.WithTls(options, () => SiteCertificate.Load(site.Folder));
            try
            {
                return await ListenAsync(options.EndPoint);
            }
            catch (IOException) when (takesAnyPort)
            {
                return await ListenAsync(new IPEndPoint(options.EndPoint.Address, 0));
            }
        }
        catch (Exception problem)
            when (problem is IOException or InputException or UnauthorizedAccessException or InvalidOperationException)
        {
            options.Certificate?.Dispose();
            site.Log.Warn(
                $"there is no page until the next start: {problem.Message.TrimEnd('.')}. See [page] in {site.Folder.Settings}"
            );
            return null;
        }

        async Task<GatewayPage> ListenAsync(IPEndPoint endPoint)
        {
            PageOptions chosen = options with { EndPoint = endPoint };
            PageServer server = await PageServer.StartAsync(new LiveSite(gateway), chosen, cancellation);
            return new GatewayPage(server, options.Certificate);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _certificate?.Dispose();
    }
}
