using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace LeakEdge.Web.Serving;

/// <summary>What the OpenAPI document says beyond what is read off the routes and their types.</summary>
internal static class OpenApiText
{
    public static void Named(this RouteHandlerBuilder route, string name, string summary) =>
        route.WithName(name).WithSummary(summary);

    public static void Configure(OpenApiOptions options)
    {
        options.CreateSchemaReferenceId = type =>
            OpenApiOptions.CreateDefaultSchemaReferenceId(type)?.Replace("View", "", StringComparison.Ordinal);
        options.AddSchemaTransformer(MendSchemaAsync);
        options.AddOperationTransformer(DescribeFailuresAsync);
        options.AddDocumentTransformer(DescribeAsync);
    }

    private static Task MendSchemaAsync(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken _
    )
    {
        // The generator cannot see through the converter that writes times.
        Type type = context.JsonTypeInfo.Type;
        if (type == typeof(DateTimeOffset) || type == typeof(DateTimeOffset?))
        {
            bool mayBeNull = type == typeof(DateTimeOffset?);
            schema.Type = mayBeNull ? JsonSchemaType.String | JsonSchemaType.Null : JsonSchemaType.String;
            schema.Format = "date-time";
        }

        // It also lets a use that may be null leak into the enumeration itself.
        schema.Enum = schema.Enum?.Where(word => word is not null).ToList();
        return Task.CompletedTask;
    }

    private static async Task DescribeFailuresAsync(
        OpenApiOperation operation,
        OpenApiOperationTransformerContext context,
        CancellationToken cancellation
    )
    {
        OpenApiSchema problem = await context.GetOrCreateSchemaAsync(typeof(Problem), cancellationToken: cancellation);
        context.Document!.AddComponent(nameof(Problem), problem);
        (operation.Responses ??= [])["default"] = new OpenApiResponse
        {
            Description = "A refusal or a failure.",
            Content = new Dictionary<string, OpenApiMediaType>
            {
                ["application/problem+json"] = new()
                {
                    Schema = new OpenApiSchemaReference(nameof(Problem), context.Document),
                },
            },
        };
        string[] schemes =
            context.Description.ActionDescriptor.EndpointMetadata.OfType<IAllowAnonymous>().Any() ? []
            : context.Description.HttpMethod == "GET" ? ["session", "token"]
            : ["session"];
        operation.Security =
        [
            .. schemes.Select(scheme => new OpenApiSecurityRequirement
            {
                [new OpenApiSecuritySchemeReference(scheme, context.Document)] = [],
            }),
        ];
        if (context.Description.HttpMethod == "POST")
        {
            operation.RequestBody ??= new OpenApiRequestBody
            {
                Description = "An empty object, so that the request has the content type that every change needs.",
                Required = true,
                Content = new Dictionary<string, OpenApiMediaType>
                {
                    ["application/json"] = new() { Schema = new OpenApiSchema { Type = JsonSchemaType.Object } },
                },
            };
        }
    }

    private static Task DescribeAsync(
        OpenApiDocument document,
        OpenApiDocumentTransformerContext context,
        CancellationToken _
    )
    {
        document.Info = new OpenApiInfo
        {
            Title = "LeakEdge gateway",
            Version = "1",
            Description =
                "Times are in UTC. Fields, routes and words may be added, so ignore those that you do not know; "
                + "none is removed. A gateway with no password asks for no login.",
        };
        document.Servers = [new OpenApiServer { Url = "/" }];
        var session = new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.ApiKey,
            In = ParameterLocation.Cookie,
            Name = GatewayLogin.CookieName,
        };
        var token = new OpenApiSecurityScheme
        {
            Type = SecuritySchemeType.Http,
            Scheme = "bearer",
            Description = "The setting page.token. It can only read.",
        };
        document.AddComponent("session", session);
        document.AddComponent("token", token);
        return Task.CompletedTask;
    }
}
