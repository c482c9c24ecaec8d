using System.Diagnostics.CodeAnalysis;
using System.Net;

namespace LeakEdge.Service.Settings;

/// <summary>An address such as <c>mqtts://broker.example:8883</c>.</summary>
internal sealed record MqttAddress(string Host, int Port, bool UsesTls)
{
    public const string Form = "mqtt://HOST:PORT or mqtts://HOST:PORT, with no user name or path";

    public bool IsLoopback =>
        Host == "localhost" || (IPAddress.TryParse(Host, out IPAddress? address) && IPAddress.IsLoopback(address));

    public static bool TryParse(string text, [NotNullWhen(true)] out MqttAddress? address)
    {
        address = null;
        if (
            !Uri.TryCreate(text.Trim(), UriKind.Absolute, out Uri? uri)
            || uri.Scheme is not ("mqtt" or "mqtts")
            || uri.Host.Length == 0
            || uri.UserInfo.Length > 0
            || uri.PathAndQuery != "/"
            || uri.Fragment.Length > 0
        )
        {
            return false;
        }

        bool usesTls = uri.Scheme == "mqtts";
        address = new MqttAddress(
            uri.DnsSafeHost,
            uri.Port >= 0 ? uri.Port
                : usesTls ? 8883
                : 1883,
            usesTls
        );
        return true;
    }

    public override string ToString() =>
        $"{(UsesTls ? "mqtts" : "mqtt")}://{(Host.Contains(':') ? $"[{Host}]" : Host)}:{Port}";
}
