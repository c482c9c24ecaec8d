using System.Net;
using System.Security.Cryptography.X509Certificates;
using LeakEdge.Input;
using LeakEdge.Service.Settings;
using LeakEdge.Service.Sites;
using LeakEdge.Service.Storage;

namespace LeakEdge.Service.Loggers;

/// <summary>The address that a logger dials and, if that is over TLS, the certificate that it is to trust.</summary>
internal sealed record BrokerDestination(string Address, byte[]? Certificate)
{
    public static BrokerDestination Of(Site site, bool isLocal)
    {
        BrokerSettings broker = site.Settings.Broker;
        if (!isLocal && broker.Listeners.FirstOrDefault(listener => listener.UsesTls) is { } secure)
        {
            string host = broker.Address
                ?? throw Refuse(site, "broker.address: set the name or address that loggers dial");
            using X509Certificate2 certificate = SiteCertificate.Load(site.Folder);
            if (!certificate.MatchesHostname(host))
            {
                string cause = $"the certificate does not name {host}; `leakedge certificate` makes one that does";
                throw new InputException(site.Folder.Certificate, cause);
            }

            return new BrokerDestination($"{host}:{PortOf(site, secure)}", certificate.RawData);
        }

        static bool IsPlainVersion4(Listener listener) =>
            !listener.UsesTls && listener.EndPoint.AddressFamily == IPAddress.Loopback.AddressFamily;

        const string NoListener =
            "broker.listen: add \"mqtt://127.0.0.1:1883\" for a logger on this computer, "
            + "or an mqtts:// address for one in the field";
        Listener plain = broker.Listeners.FirstOrDefault(IsPlainVersion4) ?? throw Refuse(site, NoListener);
        return new BrokerDestination($"{plain.EndPoint.Address}:{PortOf(site, plain)}", null);
    }

    /// <summary>Port 0 is chosen by the system at each start, so only a running gateway knows it.</summary>
    private static int PortOf(Site site, Listener listener)
    {
        if (listener.EndPoint.Port != 0)
        {
            return listener.EndPoint.Port;
        }

        LiveState? live = site.Database.Read(sql => sql.State<LiveState>(LiveState.Name));
        int index = site.Settings.Broker.Listeners.ToList().IndexOf(listener);
        string bound = live?.Listeners.Split(", ").ElementAtOrDefault(index) ?? "";
        return MqttAddress.TryParse(bound, out MqttAddress? address)
            ? address.Port
            : throw Refuse(site, "broker.listen: with port 0, loggers can be enrolled only while the gateway runs");
    }

    private static InputException Refuse(Site site, string cause) => new(site.Folder.Settings, cause);
}
