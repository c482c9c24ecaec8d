using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.Json.Serialization;
using LeakEdge.Events;
using LeakEdge.Input;
using LeakEdge.Web.Geography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace LeakEdge.Web.Serving;

internal sealed record PageOptions
{
    public IPEndPoint EndPoint { get; init; } = new(IPAddress.Loopback, 0);

    /// <summary>With its private key. Null serves plain HTTP.</summary>
    public X509Certificate2? Certificate { get; init; }

    /// <summary>The certificates between <see cref="Certificate"/> and its authority.</summary>
    public X509Certificate2Collection? Chain { get; init; }

    /// <summary>Null asks for no login.</summary>
    public string? Password { get; init; }

    /// <summary>Lets a script read without logging in. It can change nothing.</summary>
    public string? Token { get; init; }

    public int MostConnections { get; init; } = 100;

    public CoordinateSystem? CoordinateSystem { get; init; }

    /// <summary>Only its timer is used, so a jump of the clock ends no session.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;

    public Action<string> Warn { get; init; } = _ => { };
}

/// <summary>Serves the page, its API, /healthz and /metrics until it is disposed.</summary>
internal sealed class PageServer : IAsyncDisposable
{
    private const int MostBodyBytes = 4096;

    private readonly WebApplication _application;

    private PageServer(WebApplication application) => _application = application;

    /// <summary>With the port that was taken, if port 0 was asked for.</summary>
    public Uri Address => new(_application.Urls.Single());

    /// <exception cref="IOException">The address cannot be listened on.</exception>
    public static async Task<PageServer> StartAsync(ILiveSite site, PageOptions options, CancellationToken cancellation)
    {
        bool isProtected = options is { Certificate: not null, Password: not null };
        if (!isProtected && !IPAddress.IsLoopback(options.EndPoint.Address))
        {
            throw new InputException(
                $"{options.EndPoint} is not a loopback address, so the page needs TLS and a password there"
            );
        }

        var login = new GatewayLogin(options);
        var routes = new Routes(site, login, options);
        var guard = new RequestGuard(login, options.Warn);
        return await StartAsync(options, guard, routes.AddTo, OpenApiText.Configure, cancellation);
    }

    /// <summary>Serves any routes behind a guard. The hub's page starts here too.</summary>
    public static async Task<PageServer> StartAsync(
        PageOptions options,
        RequestGuard guard,
        Action<WebApplication> addRoutes,
        Action<OpenApiOptions> describe,
        CancellationToken cancellation
    )
    {
        // An empty builder reads no file and no environment variable, so nothing but the options decides where it
        // listens.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory }
        );
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Listen(kestrel, options));
        builder.Services.AddSingleton<IHostLifetime, CallersLifetime>();
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(2));
        builder.Services.Configure<RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true);
        builder.Services.ConfigureHttpJsonOptions(json => UseEventConventions(json.SerializerOptions));
        builder.Services.AddRoutingCore().AddOpenApi(describe);

        // Safe under TLS, since the routes whose answers hold a secret turn it off.
        builder.Services.AddResponseCompression(compression => compression.EnableForHttps = true);

        WebApplication application = builder.Build();
        application.UseResponseCompression();
        application.Use(guard.ServeAsync);
        addRoutes(application);
        try
        {
            await application.StartAsync(cancellation);
            return new PageServer(application);
        }
        catch (Exception problem) when (problem is IOException or System.Net.Sockets.SocketException)
        {
            await application.DisposeAsync();
            throw new IOException(
                $"cannot listen on {options.EndPoint}: {problem.GetBaseException().Message}",
                problem
            );
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _application.StopAsync();
        await _application.DisposeAsync();
    }

    private static void Listen(KestrelServerOptions kestrel, PageOptions options)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxConcurrentConnections = options.MostConnections;
        kestrel.Limits.MaxRequestBodySize = MostBodyBytes;
        kestrel.Limits.KeepAliveTimeout = TimeSpan.FromSeconds(30);
        kestrel.Listen(options.EndPoint, listener =>
        {
            // One request at a time on a connection, so the limit on connections also bounds the work.
            listener.Protocols = HttpProtocols.Http1;
            if (options.Certificate is not null)
            {
                var tls = new HttpsConnectionAdapterOptions
                {
                    ServerCertificate = options.Certificate,
                    ServerCertificateChain = options.Chain,
                };
                listener.UseHttps(tls);
            }
        });
    }

    private static void UseEventConventions(JsonSerializerOptions json)
    {
        json.PropertyNamingPolicy = EventJson.Options.PropertyNamingPolicy;
        json.Encoder = EventJson.Options.Encoder;
        json.NumberHandling = JsonNumberHandling.Strict;
        json.RespectRequiredConstructorParameters = true;
        foreach (JsonConverter converter in EventJson.Options.Converters)
        {
            json.Converters.Add(converter);
        }
    }

    /// <summary>Leaves the process's signals to the gateway.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
