namespace LeakEdge.Service.Settings;

/// <summary>
/// How to reach someone else's broker: the utility's, from a gateway or a hub, or a LoRaWAN network server's.
/// </summary>
internal sealed record UpstreamSettings
{
    public required MqttAddress Address { get; init; }

    public string? Username { get; init; }

    public string? Password { get; init; }

    public string? AuthorityFile { get; init; }

    public string? CertificateFile { get; init; }

    public string? KeyFile { get; init; }

    public TimeSpan KeepAlive { get; init; } = TimeSpan.FromMinutes(15);

    public bool Retain { get; init; } = true;

    public bool AllowPlainText { get; init; }

    /// <summary>The kinds of order that are taken from a hub. With none, the gateway subscribes to nothing.</summary>
    public IReadOnlyList<string> Orders { get; init; } = [];

    /// <summary>MQTT 3.1.1 instead of 5. It has no way to tell a sender that a message was refused.</summary>
    public bool UsesOldProtocol { get; init; }

    /// <summary>Reads a section's address, login and certificates. Null if it has no url.</summary>
    /// <param name="folder">Where relative paths start.</param>
    public static UpstreamSettings? Read(TomlKeys keys, string section, string folder)
    {
        string? url = keys.Text($"{section}.url");
        MqttAddress? address = null;
        if (url is not null && (!MqttAddress.TryParse(url, out address) || address.Port == 0))
        {
            throw keys.Refuse($"{section}.url", "must be " + MqttAddress.Form);
        }

        // The other keys are checked even with no url, so that they are right on the day that it is set.
        var settings = new UpstreamSettings
        {
            Address = address ?? new MqttAddress("localhost", 0, UsesTls: true),
            Username = keys.Text($"{section}.username"),
            Password = keys.Text($"{section}.password"),
            AuthorityFile = keys.File($"{section}.ca_file", folder),
            CertificateFile = keys.File($"{section}.certificate_file", folder),
            KeyFile = keys.File($"{section}.key_file", folder),
            AllowPlainText = keys.Flag($"{section}.allow_plain_text") ?? false,
        };
        settings.Check(keys, section);
        return address is null ? null : settings;
    }

    private void Check(TomlKeys keys, string section)
    {
        if (Password is not null && Username is null)
        {
            throw keys.Refuse($"{section}.password", $"needs {section}.username");
        }

        if (KeyFile is not null && CertificateFile is null)
        {
            throw keys.Refuse($"{section}.key_file", $"needs {section}.certificate_file");
        }

        if (!Address.UsesTls && (AuthorityFile ?? CertificateFile) is not null)
        {
            throw keys.Refuse($"{section}.url", "certificates are set, but the address is not mqtts://");
        }

        if (!Address.UsesTls && !Address.IsLoopback && !AllowPlainText)
        {
            string remedy = $"write mqtts://, or set {section}.allow_plain_text = true inside a VPN";
            throw keys.Refuse($"{section}.url", $"would send in plain text; {remedy}");
        }
    }
}
