using System;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace LeakEdge.Logger.Sim;

/// <summary>
/// An uplink in the JSON that each network server publishes. As there, fields that are zero are left out.
/// </summary>
internal static class NetworkMessages
{
    public const string ApplicationId = "00000000-0000-4000-8000-000000000003";

    private const int RssiDbm = -110;
    private const string GatewayEui = "00000000000000a1";

    private static readonly JsonSerializerOptions Options = new()
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    };

    public static string ChirpStack(Transmission uplink, DateTimeOffset time, double snrDb)
    {
        var lora = new
        {
            bandwidth = 125_000,
            spreadingFactor = uplink.SpreadingFactor,
            codeRate = "CR_4_5",
        };
        var message = new
        {
            time = time.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'000000+00:00'", CultureInfo.InvariantCulture),
            deviceInfo = new
            {
                applicationId = ApplicationId,
                deviceName = $"eui-{uplink.DevEui}",
                devEui = uplink.DevEui,
            },
            devAddr = uplink.DevEui[8..],
            adr = true,
            dr = uplink.DataRate,
            fCnt = uplink.FrameCounter,
            fPort = uplink.Port,
            data = uplink.Payload.Length > 0 ? uplink.Payload : null,
            rxInfo = new[]
            {
                new
                {
                    gatewayId = GatewayEui,
                    rssi = RssiDbm,
                    snr = snrDb,
                    crcStatus = "CRC_OK",
                },
            },
            txInfo = new { frequency = 868_100_000, modulation = new { lora } },
        };
        return JsonSerializer.Serialize(message, Options);
    }

    public static string ThingsStack(Transmission uplink, DateTimeOffset time, double snrDb)
    {
        var lora = new { bandwidth = 125_000, spreading_factor = uplink.SpreadingFactor };
        var message = new
        {
            end_device_ids = new { device_id = $"eui-{uplink.DevEui}", dev_eui = uplink.DevEui.ToUpperInvariant() },
            received_at = time.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'000000Z'", CultureInfo.InvariantCulture),
            uplink_message = new
            {
                f_port = uplink.Port,
                f_cnt = uplink.FrameCounter,
                frm_payload = uplink.Payload.Length > 0 ? uplink.Payload : null,
                rx_metadata = new[]
                {
                    new
                    {
                        gateway_ids = new { eui = GatewayEui },
                        rssi = RssiDbm,
                        snr = snrDb,
                    },
                },
                settings = new { data_rate = new { lora }, frequency = "868100000" },
            },
        };
        return JsonSerializer.Serialize(message, Options);
    }
}
