// Holds a simulated run against code that we did not write. It reads from standard input
//
//     { uplinks: [ChirpStack's JSON], commands: [the gateway's JSON] }
//
// and prints, for each message, the length of its LoRaWAN frame and what our payload codec makes of its decrypted bytes.
// A field that ChirpStack's own message classes lack, or that does not survive their binary form, is an error.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";

const require = createRequire(import.meta.url);
const api = "@chirpstack/chirpstack-api";
const { UplinkEvent, DownlinkCommand, DeviceInfo } = require(`${api}/integration/integration_pb`);
const gw = require(`${api}/gw/gw_pb`);
const { Timestamp } = createRequire(require.resolve(`${api}/gw/gw_pb`))("google-protobuf/google/protobuf/timestamp_pb");
const loraPacket = require("lora-packet");

const codec = {};
runInNewContext(readFileSync(new URL("../../shared/codec/leakedge-codec.js", import.meta.url), "utf8"), codec);

const applicationKey = Buffer.alloc(16, 1);
const networkKey = Buffer.alloc(16, 2);

/** How the fields that are no plain number, text or flag are made from their JSON. */
const converters = {
  time: (text) => Timestamp.fromDate(new Date(text)),
  data: (text) => new Uint8Array(Buffer.from(text, "base64")),
  deviceInfo: (json) => fill(DeviceInfo, json),
  rxInfo: (list) => list.map((json) => fill(gw.UplinkRxInfo, json)),
  txInfo: (json) => fill(gw.UplinkTxInfo, json),
  modulation: (json) => fill(gw.Modulation, json),
  lora: (json) => fill(gw.LoraModulationInfo, json),
  codeRate: (name) => gw.CodeRate[name] ?? assert.fail(`no code rate ${name}`),
  crcStatus: (name) => gw.CRCStatus[name] ?? assert.fail(`no CRC status ${name}`),
};

function fill(Message, json) {
  const message = new Message();
  for (const [name, value] of Object.entries(json)) {
    const property = name[0].toUpperCase() + name.slice(1) + (Array.isArray(value) ? "List" : "");
    assert.ok(`set${property}` in message, `ChirpStack has no field ${name}`);
    message[`set${property}`](converters[name]?.(value) ?? value);
    if (!(name in converters)) {
      assert.equal(Message.deserializeBinary(message.serializeBinary())[`get${property}`](), value, name);
    }
  }
  return Message.deserializeBinary(message.serializeBinary());
}

function overTheAir(message, kind) {
  const fields = { MType: kind, DevAddr: Buffer.alloc(4, 3), FCnt: 1, FPort: message.getFPort() };
  const payload = Buffer.from(message.getData_asU8());
  const wire = loraPacket.fromFields({ ...fields, payload }, applicationKey, networkKey).getPHYPayload();
  const heard = loraPacket.fromWire(wire);
  assert.ok(loraPacket.verifyMIC(heard, networkKey));
  const bytes = [...loraPacket.decrypt(heard, applicationKey, networkKey)];
  return { frameBytes: wire.length, payloadBytes: payload.length, input: { bytes, fPort: heard.getFPort() } };
}

function checkUplink(json) {
  const event = fill(UplinkEvent, json);
  const { input, ...sizes } = overTheAir(event, "Unconfirmed Data Up");
  return { ...sizes, decoded: codec.decodeUplink({ ...input, recvTime: event.getTime().toDate() }) };
}

function checkCommand(json) {
  const { input, ...sizes } = overTheAir(fill(DownlinkCommand, json), "Unconfirmed Data Down");
  return { ...sizes, decoded: codec.decodeDownlink(input) };
}

const run = JSON.parse(readFileSync(0, "utf8"));
const keys = { DevEUI: Buffer.alloc(8), AppEUI: Buffer.alloc(8), DevNonce: Buffer.alloc(2) };
const joinRequest = loraPacket.fromFields({ MType: "Join Request", ...keys }, undefined, undefined, applicationKey);
const results = {
  joinRequestBytes: joinRequest.getPHYPayload().length,
  uplinks: run.uplinks.map(checkUplink),
  commands: run.commands.map(checkCommand),
};
process.stdout.write(JSON.stringify(results));
