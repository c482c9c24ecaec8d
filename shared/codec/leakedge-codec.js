// The payload codec of LeakEdge's own logger, for ChirpStack 4 and The Things Stack 3. It lets a network server show
// the logger's values. The gateway reads the bytes itself and does not need it. docs/protocol.md gives the format.
// It keeps to ECMAScript 5, which both servers run.

var PORT = 10;
var FIRST_SHORT_PORT = 16;
var LAST_SHORT_PORT = 31;
var NO_MEAN = -0x800000;
var MARKS = ["clock_unset", "time_repaired", null, "restarted", "battery_low", "serviced"];

function Reader(bytes) {
  this.bytes = bytes;
  this.position = 0;
}

Reader.prototype.hasMore = function () {
  return this.position < this.bytes.length;
};

Reader.prototype.unsigned = function (size) {
  if (this.position + size > this.bytes.length) {
    throw new Error("the frame ends too soon");
  }
  var value = 0;
  for (var i = size - 1; i >= 0; i--) {
    value = value * 256 + this.bytes[this.position + i];
  }
  this.position += size;
  return value;
};

Reader.prototype.signed = function (size) {
  var range = Math.pow(256, size);
  var value = this.unsigned(size);
  return value >= range / 2 ? value - range : value;
};

Reader.prototype.variable = function () {
  var value = 0;
  for (var weight = 1, next = 128; next >= 128; weight *= 128) {
    next = this.unsigned(1);
    value += (next & 127) * weight;
  }
  return value;
};

function unfold(folded) {
  return folded % 2 ? -(folded + 1) / 2 : folded / 2;
}

function timeText(seconds) {
  return new Date(seconds * 1000).toISOString().replace(".000", "");
}

function readHours(reader, clockSeconds) {
  var layout = reader.unsigned(1);
  var sequence = reader.unsigned(3);
  var hour = Math.floor(clockSeconds / 3600) - unfold(reader.variable());
  var means = [0, 0, 0, 0];
  var details = [6, 6, 6, 6];
  var marks = 0;
  var hours = [];
  for (; reader.hasMore(); hour++) {
    var record = { sequence: sequence++ };
    for (var channel = 0; channel <= (layout & 3); channel++) {
      var token = reader.variable();
      var detail = token % 2 ? reader.unsigned(1) : details[channel];
      if (detail & 128) {
        marks = reader.unsigned(1);
        hour += marks & 128 ? unfold(reader.variable()) : 0;
      }
      details[channel] = detail & 127;
      var value = { samples: detail & 63, alarm: (detail & 64) !== 0 };
      if (value.samples) {
        means[channel] += unfold(Math.floor(token / 2));
        value[layout & (4 << channel) ? "flow_lps" : "head_m"] = means[channel] / 1000;
      } else {
        value.fault = Math.floor(token / 2);
      }
      record["ch" + (channel + 1)] = value;
    }
    record.hour = timeText(hour * 3600);
    record.marks = MARKS.filter(function (name, bit) {
      return name && marks & (1 << bit);
    });
    hours.push(record);
  }
  return hours;
}

function readUplink(reader) {
  var flags = reader.unsigned(1);
  var data = { alarm: (flags & 64) !== 0 };
  var clockSeconds = 0;
  if (flags & 1) {
    data.journal = reader.unsigned(4);
    clockSeconds = reader.unsigned(4);
    data.clock = timeText(clockSeconds);
    data.clock_is_set = reader.unsigned(1) >= 128;
  }
  if (flags & 2) {
    data.settings_refused = (reader.unsigned(1) & 1) !== 0;
    data.settings_id = reader.unsigned(4);
    data.profile_id = reader.unsigned(4);
  }
  if (flags & 4) {
    data.journal_tag = reader.unsigned(1);
    data.released_sequence = reader.unsigned(3);
    data.next_sequence = reader.unsigned(3);
    data.transfer_tag = reader.unsigned(1);
    data.pieces_held = reader.unsigned(1);
  }
  if (flags & 8) {
    data.battery_low = (reader.unsigned(1) & 1) !== 0;
    data.firmware = reader.unsigned(1);
    data.battery_v = reader.unsigned(2) / 1000;
    data.restarts = reader.unsigned(2);
    data.dropped_records = reader.unsigned(3);
  }
  if (flags & 16) {
    data.journal_tag = reader.unsigned(1);
    data.lost_first = reader.unsigned(3);
    data.lost_last = reader.unsigned(3);
  }
  if (flags & 32) {
    data.hours = readHours(reader, clockSeconds);
    data.latest = data.hours[data.hours.length - 1];
  }
  return data;
}

// The short form does not say whether a value is a head in m or a flow in L/s.
function shortValue(raw) {
  return raw < NO_MEAN + 32 ? { fault: raw - NO_MEAN } : { value: raw / 1000 };
}

function readShortUplink(reader, flags, received) {
  var channelCount = (flags & 3) + 1;
  var first = flags & 4 ? 3 : 1;
  var data = { alarm: (flags & 8) !== 0, journal_tag: reader.unsigned(1), latest: { sequence: reader.unsigned(2) } };
  var hour = reader.unsigned(2);
  if (hour !== 0xffff && received) {
    var laps = Math.round((new Date(received).getTime() / 3600000 - hour) / 0xffff);
    data.latest.hour = timeText((hour + laps * 0xffff) * 3600);
  }
  data.latest["ch" + first] = shortValue(reader.signed(3));
  var second = shortValue(reader.signed(3));
  if (second.fault !== 31 && channelCount === 1) {
    data.hour_before = { ch1: second };
  } else if (second.fault !== 31) {
    data.latest["ch" + (first + 1)] = second;
  }
  return data;
}

function decodeUplink(input) {
  var reader = new Reader(input.bytes);
  try {
    if (input.fPort >= FIRST_SHORT_PORT && input.fPort <= LAST_SHORT_PORT) {
      return { data: readShortUplink(reader, input.fPort - FIRST_SHORT_PORT, input.recvTime) };
    }
    return input.fPort === PORT ? { data: readUplink(reader) } : { errors: ["unknown port " + input.fPort] };
  } catch (problem) {
    return { errors: [problem.message] };
  }
}

function decodeDownlink(input) {
  var reader = new Reader(input.bytes);
  try {
    var flags = reader.unsigned(1);
    var data = { asks_for_status: (flags & 8) !== 0, journal_tag: reader.unsigned(2), missing: [] };
    data.acknowledged_sequence = reader.unsigned(3);
    var sequence = data.acknowledged_sequence + 1;
    for (var bits = flags & 1 ? reader.variable() : 0; bits > 0; bits = Math.floor(bits / 2), sequence++) {
      if (bits % 2) {
        data.missing.push(sequence);
      }
    }
    if (flags & 2) {
      data.clock_epoch = reader.unsigned(1);
      data.clock_error_s = reader.signed(5);
    }
    if (flags & 4) {
      var kind = reader.unsigned(1);
      data.piece = { of: kind & 128 ? "profile" : "settings", count: kind & 127, index: reader.unsigned(1) };
    }
    return { data: data };
  } catch (problem) {
    return { errors: [problem.message] };
  }
}

// An acknowledgement from anyone but the gateway would release records that are not stored.
function encodeDownlink() {
  return { errors: ["only the LeakEdge gateway sends downlinks: use leakedge configure"] };
}
