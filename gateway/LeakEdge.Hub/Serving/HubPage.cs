using System.Security.Cryptography.X509Certificates;
using LeakEdge.Hub.Access;
using LeakEdge.Hub.Settings;
using LeakEdge.Hub.Storage;
using LeakEdge.Input;
using LeakEdge.Service.Sites;
using LeakEdge.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace LeakEdge.Hub.Serving;

/// <summary>Starts the hub's page on the gateway's server, behind the same guard.</summary>
internal static class HubPage
{
    private const int MostConnections = 500;

    public static Task<PageServer> StartAsync(
        HubState hub,
        HubFolder folder,
        Action<string> warn,
        CancellationToken cancellation
    )
    {
        HubPageSettings settings = hub.Settings.Page;
        if (!settings.Listener.IsLoopback && !hub.Store.Read(session => session.HasUsers()))
        {
            throw new InputException(
                folder.Settings,
                "page.listen is not a loopback address, so the page needs a login: add a user with `leakedge hub user add`"
            );
        }

        var options = new PageOptions
        {
            EndPoint = settings.Listener.EndPoint,
            MostConnections = MostConnections,
            Warn = warn,
        };
        var login = new HubLogin(hub.Store, settings, hub.Time);
        var guard = new RequestGuard(login, warn, "hub");
        options = settings.Listener.WithTls(options, () => SelfSignedCertificate(settings, folder));
        return PageServer.StartAsync(options, guard, AddRoutes, Describe, cancellation);

        void AddRoutes(WebApplication application)
        {
            application.Use(ExplainAsync);
            new HubRoutes(hub, login).AddTo(application);
        }
    }

    private static async Task ExplainAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (FormatException problem)
        {
            throw RefusalException.BadRequest(problem.Message);
        }
        catch (StoreException)
        {
            throw HubLogin.NoDatabase();
        }
    }

    /// <summary>It is made at the first start, and kept where a gateway keeps its own.</summary>
    private static X509Certificate2 SelfSignedCertificate(HubPageSettings settings, HubFolder folder)
    {
        var own = new SiteFolder(folder.Root);
        if (!File.Exists(own.Certificate))
        {
            string host = settings.PublicAddress?.IdnHost ?? settings.Listener.EndPoint.Address.ToString();
            SiteCertificate.Create(own, "hub", [host]);
        }

        return SiteCertificate.Load(own);
    }

    private static void Describe(OpenApiOptions options)
    {
        OpenApiText.Configure(options);
        options.AddDocumentTransformer(
            (document, _, _) =>
            {
                document.Info.Title = "LeakEdge hub";
                document.Info.Description =
                    "Times are in UTC. Fields, routes and words may be added, so ignore those that you do not know; "
                    + "none is removed. On loopback, a hub with no users asks for no login.";
                ((OpenApiSecurityScheme)document.Components!.SecuritySchemes!["session"]).Name = HubLogin.CookieName;
                return Task.CompletedTask;
            }
        );
    }
}
