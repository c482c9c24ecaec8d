using System.Text;
using System.Text.RegularExpressions;
using LeakEdge.Input;
using LeakEdge.Service.Settings;

namespace LeakEdge.Service.Tests;

public class SettingsTests
{
    private static readonly string Template = SettingsTemplate.Write(
        "north",
        "Europe/Rome",
        address: null,
        upstream: null
    );

    [Fact]
    public void A_new_site_is_closed_to_the_network()
    {
        SiteSettings settings = SettingsFile.Parse(Template, "settings.toml");

        Assert.Equal("mqtt://127.0.0.1:1883", Assert.Single(settings.Broker.Listeners).ToString());
        Assert.Null(settings.Upstream);
        Assert.Null(settings.RelayPin);
        Assert.Equal("Europe/Rome", settings.TimeZone.Id);
    }

    [Fact]
    public void Every_commented_key_of_the_template_is_a_real_one_and_shows_its_default()
    {
        using var scratch = new ScratchFolder();
        Directory.CreateDirectory(scratch.PathOf("tls"));
        Array.ForEach(["tls/upstream-ca.crt", "tls/upstream.crt", "tls/upstream.key"], name => scratch.Write(name, ""));

        SiteSettings all = SettingsFile.Read(
            scratch.Write("settings.toml", Regex.Replace(Template, @"^# (\w+ = )", "$1", RegexOptions.Multiline))
        );

        var defaults = new SiteSettings { Name = "north" };
        Assert.Equal(
            (defaults.Monitor, defaults.Health, defaults.RetentionDays),
            (all.Monitor, all.Health, all.RetentionDays)
        );
        Assert.Equal(defaults.Broker, all.Broker with { Address = null, Listeners = defaults.Broker.Listeners });
        Assert.Equal(new UpstreamSettings { Address = all.Upstream.Address }.KeepAlive, all.Upstream.KeepAlive);
    }

    [Theory]
    [InlineData(
        "monitor.wait_hour = 3",
        "monitor.wait_hour: there is no such setting; this section has method, wait_hours"
    )]
    [InlineData("retention_days = 90", "did you mean storage.retention_days?")]
    [InlineData("monitor.wait_hours = -1", "monitor.wait_hours: must be from 0 to")]
    [InlineData("monitor.wait_hours = nan", "monitor.wait_hours: must be from 0 to")]
    [InlineData("monitor.wait_hours = \"5\"", "must be a number")]
    [InlineData("monitor.wait_hours = 4,5", "monitor.wait_hours: this is not valid TOML")]
    [InlineData("monitor.method = \"magic\"", "monitor.method: must be one of auto")]
    [InlineData("site.timezone = \"Mars/Olympus\"", "site.timezone:")]
    [InlineData("site.timezone = “UTC”", "straight quotes")]
    [InlineData("broker.listen = [\"mqtt://0.0.0.0:1883\"]", "needs TLS")]
    [InlineData("broker.max_connections = 2.5", "whole number")]
    [InlineData("upstream.url = \"mqtt://broker.example\"", "plain text")]
    [InlineData("upstream.url = \"https://broker.example\"", "upstream.url: must be mqtt://")]
    [InlineData("upstream.ca_file = \"none.crt\"", "upstream.ca_file: there is no file")]
    [InlineData("health.night_until_hour = 1", "must be later")]
    [InlineData("monitor.method = \"ssr\"", "monitor.method: must be one of auto")]
    [InlineData("local_logger.settings = [\"ch1.type=laser\"]", "local_logger.settings: ch1.type")]
    [InlineData("local_logger.settings = [\"ch1.type=4-20ma\"]", "local_logger.sensors names 0")]
    [InlineData("gpio = { led_pin = 4, relay_pin = 4 }", "same pin")]
    [InlineData("version = 2", "upgrade LeakEdge")]
    public void A_bad_key_refuses_the_file_with_its_line_and_cause(string line, string cause)
    {
        var problem = Assert.Throws<InputException>(() =>
            SettingsFile.Parse($"site.name = \"north\"\n\n{line}\n", "settings.toml")
        );

        Assert.Equal(("settings.toml", 3), (problem.File, problem.Line));
        Assert.Contains(cause, problem.Cause);
    }

    [Theory]
    [InlineData("a/b")]
    [InlineData("#")]
    [InlineData("")]
    public void A_name_that_would_change_a_topic_is_refused(string name) =>
        Assert.Contains(
            "site.name",
            Assert.Throws<InputException>(() => SettingsFile.Parse($"site.name = \"{name}\"", "settings.toml")).Message
        );

    [Fact]
    public void A_password_is_never_quoted_back() =>
        Assert.DoesNotContain(
            "hunter",
            Assert
                .Throws<InputException>(() => SettingsFile.Parse("[upstream]\npassword = hunter2", "settings.toml"))
                .Message
        );

    [Fact]
    public void A_file_saved_by_Notepad_reads_the_same()
    {
        using var scratch = new ScratchFolder();
        File.WriteAllText(
            scratch.PathOf("settings.toml"),
            "[Site]\r\nName = \"north\"\r\n[upstream]\r\nurl = \"mqtts://broker.example\"\r\nusername = \"società\"",
            Encoding.Unicode
        );

        UpstreamSettings upstream = SettingsFile.Read(scratch.PathOf("settings.toml")).Upstream;

        Assert.Equal(("società", 8883), (upstream.Username, upstream.Address.Port));
    }

    [Fact]
    public void A_mangled_file_is_read_or_refused_but_never_crashes()
    {
        var random = new Random(4);
        string text = Regex.Replace(
            Regex.Replace(Template, @"^# (?!\w+_file)(\w+ = )", "$1", RegexOptions.Multiline),
            "^#.*\n",
            "",
            RegexOptions.Multiline
        );
        int refused = 0;
        for (int round = 0; round < 1500; round++)
        {
            var mangled = new StringBuilder(text);
            for (int edit = random.Next(1, 4); edit > 0; edit--)
            {
                mangled[random.Next(mangled.Length)] = "[]{}\"'=.,\\#\n\0 -9eé"[random.Next(18)];
            }

            Exception problem = Record.Exception(() => SettingsFile.Parse(mangled.ToString(), "settings.toml"));
            Assert.True(problem is null or InputException, $"{problem}\n{mangled}");
            refused += problem is null ? 0 : 1;
        }

        Assert.InRange(refused, 1000, 1499);
    }
}
