using System.Text.Json.Nodes;
using LeakEdge.Input;
using Npgsql;

namespace LeakEdge.Hub.Tests;

/// <summary>The samples were written by the first hub, and are never made anew.</summary>
public sealed class StoredHubTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    [Theory]
    [InlineData("sqlite")]
    [InlineData("postgres")]
    public async Task A_hub_of_version_1_opens_whole(string store)
    {
        await using TestHub hub = await TestHub.StartAsync();
        await hub.StopAsync();
        string settings = File.ReadAllText(Sample("hub.toml"));
        if (store == "postgres")
        {
            string database = await postgres.NewDatabaseAsync();
            await using var source = NpgsqlDataSource.Create(database);
            await source.CreateCommand(File.ReadAllText(Sample("postgres.sql"))).ExecuteNonQueryAsync();
            settings = settings.Replace("[store]", $"[store]\npostgres = \"{database}\"");
        }
        else
        {
            File.Copy(Sample("hub.db"), hub.Folder.Database, overwrite: true);
        }

        File.WriteAllText(hub.Folder.Settings, settings);
        await hub.StartAgainAsync();
        await hub.PostAsync("session", new { name = "duty", password = "a long password" });

        JsonNode leak = await hub.GetAsync("sites/north/events/leak-20260307-1");
        Assert.Equal(
            ("Albion Terrace", "Crew 2", 2.11),
            ((string)leak["work"]["street"], (string)leak["work"]["crew"], (double)leak["work"]["flow_lps"])
        );
        Assert.Equal(
            ("waiting", "Crew 2"),
            ((string)leak["orders"][0]["state"], (string)leak["orders"][0]["order"]["crew"])
        );
        Assert.Equal(3.897, (double)(await hub.GetAsync("sites/north"))["days"][0]["night_flow_lps"]);
        Assert.Equal("pit-7", (string)(await hub.GetAsync("fleet"))["batteries"][0]["logger"]);
        Assert.Equal(
            ["sign-in", "set-user", "assign", "import"],
            (await hub.GetAsync("audit"))["entries"].AsArray().Select(entry => (string)entry["action"])
        );
    }

    [Fact]
    public async Task A_database_of_a_newer_release_is_refused()
    {
        await using TestHub hub = await TestHub.StartAsync();
        hub.Store.Write(session => session.Execute("INSERT INTO hub_schema VALUES (1000)"));
        await hub.StopAsync();

        Assert.Contains("newer leakedge", (await Assert.ThrowsAsync<InputException>(hub.StartAgainAsync)).Message);
    }

    private static string Sample(string name) => Checkout.PathOf("tests/LeakEdge.Hub.Tests/Samples/hub-v1/" + name);
}
