"""Holding registers, served over Modbus TCP on loopback."""

import asyncio
import struct
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager

from tmodbus.exceptions import IllegalDataAddressError
from tmodbus.pdu import ReadHoldingRegistersPDU, WriteMultipleRegistersPDU, WriteSingleRegisterPDU
from tmodbus.server import AsyncTcpServer, ModbusRequestRouter

UNIT_ID = 1


class Registers(dict[int, int]):
    """Words by address. A number that takes several words has its low word first, as in SolarEdge's own blocks."""

    def put_text(self, address: int, text: str) -> None:
        """Write a text in reading order, padded to whole words."""
        data = text.encode() + bytes(len(text) % 2)
        self.update(enumerate(struct.unpack(f">{len(data) // 2}H", data), address))

    def put(self, address: int, layout: str, number: float) -> None:
        """Write a number in one of `struct`'s layouts, such as "h" or "f"."""
        data = struct.pack(f"<{layout}", number)
        self.update(enumerate(struct.unpack(f"<{len(data) // 2}H", data), address))

    def read_float(self, address: int) -> float:
        """Read a number that was written in the layout "f"."""
        return float(struct.unpack("<f", struct.pack("<2H", self[address], self[address + 1]))[0])


@asynccontextmanager
async def serving_registers(registers: Registers, on_write: Callable[[int], None]) -> AsyncIterator[int]:
    """Yield the port. An address that has no register is refused, and `on_write` is told the first of each write."""
    router = ModbusRequestRouter()

    def existing(first: int, count: int, function_code: int) -> range:
        addresses = range(first, first + count)
        if not all(address in registers for address in addresses):
            raise IllegalDataAddressError(function_code)
        return addresses

    def write(first: int, words: Sequence[int], function_code: int) -> None:
        registers.update(zip(existing(first, len(words), function_code), words, strict=True))
        on_write(first)

    @router.register(ReadHoldingRegistersPDU, unit_id=UNIT_ID)
    async def read(_unit: int, request: ReadHoldingRegistersPDU) -> list[int]:
        return [registers[each] for each in existing(request.start_address, request.quantity, request.function_code)]

    @router.register(WriteSingleRegisterPDU, unit_id=UNIT_ID)
    async def write_one(_unit: int, request: WriteSingleRegisterPDU) -> int:
        write(request.address, [request.value], request.function_code)
        return request.value

    @router.register(WriteMultipleRegistersPDU, unit_id=UNIT_ID)
    async def write_several(_unit: int, request: WriteMultipleRegistersPDU) -> int:
        write(request.start_address, request.values, request.function_code)
        return len(request.values)

    server = await asyncio.start_server(AsyncTcpServer("127.0.0.1", router).handle_client, "127.0.0.1", 0)
    try:
        yield server.sockets[0].getsockname()[1]
    finally:
        server.close()
