"""A pymodbus RTU slave for the tests: modbus_meter.py DEVICE.

Unit 7 holds, from register 0 and for the byte orders abcd, cdab, badc and dcba in turn, eight registers:
u16 54321, i16 -1234, u32 3000000123, i32 -123456789 and f32 -239.625. Register 32 is a float NaN.
From register 34 it holds, for each order in turn, twelve more: u64 5000000000123, i64 -5000000000123 and f64 1234567.891.
Its input registers hold the same, less the first order.
"""

import asyncio
import struct
import sys

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server import StartAsyncSerialServer
from pymodbus.transaction import ModbusRtuFramer


def registers() -> list[int]:
    values: list[int] = []
    for byte_order in (Endian.Big, Endian.Little):
        for word_order in (Endian.Big, Endian.Little):
            builder = BinaryPayloadBuilder(byteorder=byte_order, wordorder=word_order)
            builder.add_16bit_uint(54321)
            builder.add_16bit_int(-1234)
            builder.add_32bit_uint(3000000123)
            builder.add_32bit_int(-123456789)
            builder.add_32bit_float(-239.625)
            values += builder.to_registers()
    values += struct.unpack(">HH", struct.pack(">f", float("nan")))
    for byte_order in (Endian.Big, Endian.Little):
        for word_order in (Endian.Big, Endian.Little):
            builder = BinaryPayloadBuilder(byteorder=byte_order, wordorder=word_order)
            builder.add_64bit_uint(5000000000123)
            builder.add_64bit_int(-5000000000123)
            builder.add_64bit_float(1234567.891)
            values += builder.to_registers()
    return values


async def serve(device: str) -> None:
    unit = ModbusSlaveContext(
        hr=ModbusSequentialDataBlock(0, registers()), ir=ModbusSequentialDataBlock(0, registers()[8:]), zero_mode=True
    )
    server = await StartAsyncSerialServer(
        context=ModbusServerContext(slaves={7: unit}, single=False),
        framer=ModbusRtuFramer,
        port=device,
        baudrate=115200,
        ignore_missing_slaves=True,
        defer_start=True,
    )
    await server.start()
    print("ready", flush=True)
    await server.serve_forever()


asyncio.run(serve(sys.argv[1]))
