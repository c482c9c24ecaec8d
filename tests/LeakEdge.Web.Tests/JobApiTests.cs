using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using LeakEdge.Service.Storage;
using LeakEdge.Web.Serving;

namespace LeakEdge.Web.Tests;

public class JobApiTests
{
    private const string Token = "a-token-that-can-only-read";

    private static readonly object Logger = new { id = "pit-7", sensors = (string[])["L07"] };

    [Theory]
    [InlineData("", HttpStatusCode.Forbidden)]
    [InlineData($"page.password = \"a long pass phrase\"\npage.token = \"{Token}\"", HttpStatusCode.Unauthorized)]
    public async Task Whatever_reveals_a_key_needs_the_login(string settings, HttpStatusCode withNothing)
    {
        await using ServedSite served = await ServedSite.StartAsync(settings);

        foreach (string path in (string[])["api/v1/loggers", "api/v1/backup"])
        {
            Assert.Equal(withNothing, await served.SendAsync("POST", path, Logger));
            Assert.Equal(
                HttpStatusCode.Forbidden,
                await served.SendAsync("POST", path, Logger, $"Authorization: Bearer {Token}")
            );
        }

        Assert.Equal(0, served.Site.Count("loggers"));
    }

    [Fact]
    public async Task An_upload_has_limits_and_a_bad_one_is_refused_with_its_own_name_and_line()
    {
        await using ServedSite served = await ServedSite.StartAsync();
        served.Site.Pass(TimeSpan.FromDays(1));
        const string Good = "time,L01\n2025-04-07T00:00Z,40\n";
        static StringContent File(string text, string type = JobRoutes.UploadType) =>
            new(text) { Headers = { ContentType = new(type) } };

        using HttpResponseMessage bad = await served.Client.PostAsync(
            "api/v1/imports?name=../scada.csv",
            File(Good + "lunchtime,41\n2025-04-07T02:00Z,40\n")
        );
        Assert.Contains(
            "refused: ../scada.csv, line 3",
            (string)(await bad.Content.ReadFromJsonAsync<JsonNode>())["detail"]
        );
        Assert.Equal(
            HttpStatusCode.UnsupportedMediaType,
            await served.SendAsync("POST", "api/v1/imports?name=a.csv", File(Good, "text/plain"))
        );
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, await served.SendAsync("POST", "api/v1/backup", File(Good)));
        Assert.Equal(
            HttpStatusCode.RequestEntityTooLarge,
            await served.SendAsync(
                "POST",
                "api/v1/imports?name=a.csv",
                File(new string('x', JobRoutes.MostUploadBytes + 1)),
                "Expect: 100-continue"
            )
        );
        Assert.Null(served.Site.Read(sql => sql.NewestHour()));

        Assert.Equal(HttpStatusCode.OK, await served.SendAsync("POST", "api/v1/imports?name=../../a.csv", File(Good)));
        Assert.Contains("2025-04-07T00:00", await served.Client.GetStringAsync("api/v1/exports/readings.csv"));
        Assert.Equal(HttpStatusCode.NotFound, await served.SendAsync("GET", "api/v1/exports/settings.csv"));
        Assert.Empty(Directory.GetFiles(served.Site.Folder.Root, "*.csv", SearchOption.AllDirectories));
    }
}
