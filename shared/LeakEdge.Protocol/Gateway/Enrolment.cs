using System;
using System.Collections.Generic;
using System.Linq;

namespace LeakEdge.Protocol;

/// <summary>What a logger must be told before it can call a gateway.</summary>
/// <param name="Key">The MQTT password: 8 to 64 printable ASCII characters.</param>
/// <param name="Gateway">host:port, by a name that the certificate holds.</param>
/// <param name="Certificate">
/// The gateway's certificate in DER. Without one, a logger calls only a loopback address.
/// </param>
internal sealed record Enrolment(string LoggerId, string Key, string Gateway, byte[]? Certificate = null)
{
    private const int CertificateCharactersPerLine = 60;

    /// <summary>4 to 12 digits, needed for every later change at the console.</summary>
    public string? Pin { get; init; }

    /// <summary>Further settings, such as <c>("ch1.name", "P12")</c> or <c>("wifi.ssid", "kiosk")</c>.</summary>
    public IReadOnlyList<(string Name, string Value)> Settings { get; init; } = [];

    /// <summary>
    /// For a logger that reports over LoRaWAN. It has no gateway's address, and the network server checks its key.
    /// </summary>
    public static Enrolment ForLoRaWan(string loggerId, LoRaWanIdentity identity) =>
        new(loggerId, Key: "", Gateway: "") { LoRaWan = identity };

    public LoRaWanIdentity? LoRaWan { get; private init; }

    /// <summary>
    /// The lines to type or paste at the console. The last holds a checksum, so a slip changes nothing.
    /// </summary>
    /// <exception cref="ProtocolException">A logger would refuse one of the values.</exception>
    public IReadOnlyList<string> ConsoleLines()
    {
        _ = ApplyTo(new LoggerSettings());
        List<string> lines = ["begin"];
        uint crc = 0;
        foreach ((string name, string value) in Assignments())
        {
            string[] pieces =
                name == "cert" && value.Length > 0
                    ? [.. value.Chunk(CertificateCharactersPerLine).Select(piece => new string(piece))]
                    : [value];
            for (int i = 0; i < pieces.Length; i++)
            {
                string target = name.ToLowerInvariant() + (i == 0 ? "=" : "+=");
                crc = Crc.OfText(target + pieces[i] + "\n", crc);
                lines.Add("set " + target + Quoted(pieces[i]));
            }
        }

        lines.Add("commit " + Ascii.Hex(crc, 8));
        return lines;
    }

    /// <summary>Returns a copy of the settings with this enrolment in it.</summary>
    /// <exception cref="ProtocolException">A logger would refuse one of the values.</exception>
    public LoggerSettings ApplyTo(LoggerSettings settings)
    {
        LoggerSettings copy = settings.Copy();
        IEnumerable<string?> refusals = Assignments().Select(pair => copy.Set(pair.Name, pair.Value));
        string? problem = refusals.FirstOrDefault(refusal => refusal is not null) ?? copy.FindConflict();
        return problem is null ? copy : throw new ProtocolException(problem);
    }

    /// <summary>Leaves out the secrets, which a record would print.</summary>
    public override string ToString() => $"{LoggerId} at {LoRaWan?.DevEui ?? Gateway}";

    private static string Quoted(string value) =>
        value.AsSpan().ContainsAny(' ', '"') ? '"' + value.Replace("\"", "\"\"") + '"' : value;

    private List<(string Name, string Value)> Assignments()
    {
        List<(string, string)> all =
        [
            ("id", LoggerId),
            ("key", Key),
            ("gateway", Gateway),
            ("cert", Convert.ToBase64String(Certificate ?? [])),
        ];
        if (LoRaWan is { } identity)
        {
            all.Add(("lora.deveui", identity.DevEui));
            all.Add(("lora.joineui", LoRaWanIdentity.JoinEui));
            all.Add(("lora.appkey", identity.AppKey));
            all.Add(("lora.region", identity.Region));
        }

        all.AddRange(Settings);
        if (Pin is not null)
        {
            all.Add(("pin", Pin));
        }

        return all;
    }
}
