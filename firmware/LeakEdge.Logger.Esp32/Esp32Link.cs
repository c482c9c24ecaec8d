using System;
using System.Collections;
using System.Device.Wifi;
using System.Net.NetworkInformation;
using System.Security.Cryptography.X509Certificates;
using System.Threading;
using LeakEdge.Protocol;
using nanoFramework.M2Mqtt;
using nanoFramework.M2Mqtt.Messages;
using nanoFramework.Runtime.Native;

namespace LeakEdge.Logger.Esp32
{
    /// <summary>
    /// Wi-Fi and M2Mqtt, with a new client for each call. The TLS handshake is one native call with no timeout, during
    /// which no thread runs: if the gateway falls silent within it, the clock chip's timer resets the processor.
    /// </summary>
    internal sealed class Esp32Link : ILink
    {
        private const int MaxQueuedFrames = 4,
            KeepAliveSeconds = 60;

        private readonly ArrayList _frames = new();
        private WifiAdapter? _wifi;
        private MqttClient? _client;
        private string _topic = "";
        private bool _subscribed;
        private bool _lost;

        public string? Open(LoggerSettings settings, long nowSeconds, int timeoutMilliseconds)
        {
            string? problem = JoinWifi(settings, Environment.TickCount64 + timeoutMilliseconds);
            if (problem != null)
            {
                return problem;
            }

            try
            {
                // mbedTLS holds the certificate's dates against the system time.
                Rtc.SetSystemTime(DateTime.FromUnixTimeSeconds(nowSeconds));
                return Connect(settings, timeoutMilliseconds);
            }
            catch (Exception failure)
            {
                // M2Mqtt wraps the cause, which may be a lack of memory and nothing at the gateway.
                Exception cause = failure.InnerException ?? failure;
                string detail = cause.GetType().Name + ": " + cause.Message;
                return $"on Wi-Fi, but no TLS connection ({detail}): check gateway and cert, and that the gateway runs";
            }
        }

        /// <summary>
        /// At QoS 0, since the reply is the acknowledgement. At QoS 1, M2Mqtt would send again after a second.
        /// </summary>
        public void Send(byte[] frame) => _client!.Publish(_topic, frame, null, null, MqttQoSLevel.AtMostOnce, false);

        public byte[]? Receive(int timeoutMilliseconds)
        {
            for (long end = Environment.TickCount64 + timeoutMilliseconds; ; Thread.Sleep(10))
            {
                lock (_frames)
                {
                    if (_frames.Count > 0)
                    {
                        var frame = (byte[])_frames[0];
                        _frames.RemoveAt(0);
                        return frame;
                    }
                }

                if (_lost || Environment.TickCount64 >= end)
                {
                    return null;
                }
            }
        }

        public void Close()
        {
            try
            {
                if (_client != null && _client.IsConnected)
                {
                    _client.Disconnect();
                }

                _client?.Dispose();
            }
            catch (Exception)
            {
                // The connection is already gone.
            }

            _client = null;
            _wifi?.Disconnect();
        }

        private static string Describe(WifiConnectionStatus status) =>
            status switch
            {
                WifiConnectionStatus.Success => "on Wi-Fi, but DHCP gave no address",
                WifiConnectionStatus.InvalidCredential => "Wi-Fi refused the password, or the signal is too weak",
                WifiConnectionStatus.NetworkNotAvailable => "the Wi-Fi network is not in range",
                WifiConnectionStatus.Timeout => "the Wi-Fi network did not answer in time",
                _ => "joining the Wi-Fi network failed with status " + (int)status,
            };

        private static bool HasAddress()
        {
            foreach (NetworkInterface network in NetworkInterface.GetAllNetworkInterfaces())
            {
                if (
                    network.NetworkInterfaceType == NetworkInterfaceType.Wireless80211
                    && network.IPv4Address is not (null or "" or "0.0.0.0")
                )
                {
                    return true;
                }
            }

            return false;
        }

        private string? JoinWifi(LoggerSettings settings, long deadline)
        {
            if (settings.WifiSsid.Length == 0)
            {
                return "wifi.ssid is not set";
            }

            WifiAtBoot.Set(true);

            // Not WifiNetworkHelper, which stores the network at every call. And not Manual: the native side reads that
            // value as "store it", with auto-connect on.
            _wifi ??= WifiAdapter.FindAllAdapters()[0];
            WifiConnectionStatus status = _wifi
                .Connect(settings.WifiSsid, WifiReconnectionKind.Automatic, settings.WifiPassword)
                .ConnectionStatus;

            // Connect reports the first disconnection, but the runtime goes on trying.
            while (!HasAddress())
            {
                if (Environment.TickCount64 >= deadline)
                {
                    return Describe(status);
                }

                Thread.Sleep(100);
            }

            return null;
        }

        private string? Connect(LoggerSettings settings, int timeoutMilliseconds)
        {
            _subscribed = _lost = false;
            _frames.Clear();
            _topic = Topics.Up(settings.Id);
            _client = new MqttClient(
                settings.GatewayHost,
                settings.GatewayPort,
                true,
                new X509Certificate(settings.CertificateBytes()),
                null,
                MqttSslProtocols.TLSv1_2
            );
            _client.MqttMsgSubscribed += (sender, granted) => _subscribed = true;
            _client.ConnectionClosed += (sender, closed) => _lost = true;
            _client.MqttMsgPublishReceived += (sender, received) =>
            {
                lock (_frames)
                {
                    if (_frames.Count < MaxQueuedFrames && received.Message != null)
                    {
                        _frames.Add(received.Message);
                    }
                }
            };
            MqttReasonCode answer = _client.Connect(settings.Id, settings.Id, settings.Key, true, KeepAliveSeconds);
            if (answer != MqttReasonCode.Success)
            {
                return "the gateway refused the id or key";
            }

            // A reply that is published before the subscription stands would be lost.
            _client.Subscribe(new[] { Topics.Down(settings.Id) }, new[] { MqttQoSLevel.AtLeastOnce });
            long end = Environment.TickCount64 + timeoutMilliseconds;
            while (!_subscribed && !_lost && Environment.TickCount64 < end)
            {
                Thread.Sleep(10);
            }

            return _subscribed ? null : "the gateway did not confirm the subscription";
        }
    }
}
