"""A TP-Link Kasa KP115 on loopback: JSON over TCP, behind a four-byte length and an XOR autokey cipher."""

import asyncio
import hashlib
import json
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, Self

from kasa.transports.xortransport import XorEncryption

from solver_core.plant import VOLTS

from .house import Machine, PlugLoad

LONGEST_REQUEST = 65536
UNSUPPORTED = {"err_code": -1, "err_msg": "module not support"}
UTC_ZONE_INDEX = 38
NO_CLOUD = {
    **dict.fromkeys(("binded", "cld_connection", "illegalType", "stopConnect", "tcspStatus"), 0),
    **dict.fromkeys(("server", "username", "tcspInfo", "fwDlPage"), ""),
    "fwNotifyType": -1,
}


class KasaPlug:
    """A metering plug with a load behind it. It listens while it is used as a context manager."""

    def __init__(self, alias: str, load: PlugLoad, *, on: bool = True, clock: Callable[[], float] = time.time) -> None:
        self.alias, self.load, self.on = alias, load, on
        self.switched: list[tuple[datetime, bool]] = []
        """Each time that the relay has moved."""
        self._clock, self._counted_at = clock, clock()
        self._watt_hours = 0.0
        self._id = hashlib.sha256(alias.encode()).hexdigest()[:40].upper()

    async def __aenter__(self) -> Self:
        self._connections: set[asyncio.StreamWriter] = set()
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.address = f"127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_: object) -> None:
        self._server.close()
        for connection in self._connections:
            connection.close()
        await self._server.wait_closed()

    def watts(self) -> float:
        """Let the load catch up with the clock, and return what it draws now."""
        seconds, self._counted_at = max(self._clock() - self._counted_at, 0), self._clock()
        watts = self.load.run(seconds, powered=self.on)
        self._watt_hours += watts * seconds / 3600
        return watts

    def switch(self, *, on: bool) -> None:
        """Move the relay, as a command or the plug's own button does."""
        self.watts()
        if on != self.on:
            self.on = on
            self.switched.append((datetime.fromtimestamp(self._clock(), UTC), on))

    def press_start(self) -> None:
        """Press the start button of the machine behind it, if there is one."""
        self.watts()
        if isinstance(self.load, Machine):
            self.load.start()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._connections.add(writer)
        with suppress(asyncio.IncompleteReadError, ConnectionError, ValueError):
            while (length := int.from_bytes(await reader.readexactly(4))) <= LONGEST_REQUEST:
                request = json.loads(XorEncryption.decrypt(await reader.readexactly(length)))
                reply = {module: self._answer_module(module, calls) for module, calls in request.items()}
                writer.write(XorEncryption.encrypt(json.dumps(reply)))
                await writer.drain()
        self._connections.discard(writer)
        writer.close()

    def _answer_module(self, module: str, calls: dict[str, Any]) -> dict[str, Any]:
        answers = {method: self._answer(f"{module}.{method}", arguments) for method, arguments in calls.items()}
        return {
            method: UNSUPPORTED if answer is None else {**answer, "err_code": 0} for method, answer in answers.items()
        }

    def _answer(self, call: str, arguments: Any) -> dict[str, Any] | None:
        """Carry out one call such as `emeter.get_realtime`. Return None for one that the plug does not have."""
        now = datetime.fromtimestamp(self._clock(), UTC)
        if call == "system.set_relay_state":
            self.switch(on=bool(arguments["state"]))
            return {}
        watts, used = self.watts(), round(self._watt_hours)
        this_month = {"year": now.year, "month": now.month, "energy_wh": used}
        answers: dict[str, dict[str, Any]] = {
            "system.get_sysinfo": self._sysinfo(now),
            "emeter.get_realtime": {
                "power_mw": round(watts * 1000),
                "voltage_mv": 1000 * VOLTS,
                "current_ma": round(1000 * watts / VOLTS),
                "total_wh": used,
            },
            "emeter.get_daystat": {"day_list": [{**this_month, "day": now.day}]},
            "emeter.get_monthstat": {"month_list": [this_month]},
            "time.get_time": dict(zip(("year", "month", "mday", "hour", "min", "sec"), now.timetuple(), strict=False)),
            "time.get_timezone": {"index": UTC_ZONE_INDEX},
            "schedule.get_rules": {"rule_list": [], "enable": 0},
            "anti_theft.get_rules": {"rule_list": [], "enable": 0},
            "cnCloud.get_info": NO_CLOUD,
        }
        return answers.get(call)

    def _sysinfo(self, now: datetime) -> dict[str, Any]:
        on_seconds = 0
        if self.on and self.switched:
            switched_at, _ = self.switched[-1]
            on_seconds = int((now - switched_at).total_seconds())
        return {
            "alias": self.alias,
            "model": "KP115(EU)",
            "dev_name": "Smart Wi-Fi Plug Mini",
            "mic_type": "IOT.SMARTPLUGSWITCH",
            "feature": "TIM:ENE",
            "sw_ver": "1.0.20 Build 221125 Rel.092759",
            "hw_ver": "1.0",
            "deviceId": self._id,
            "hwId": self._id[:32],
            "oemId": self._id[:32],
            "mac": ":".join(["02", *(self._id[index : index + 2] for index in range(0, 10, 2))]),
            "relay_state": int(self.on),
            "on_time": on_seconds,
            "active_mode": "none",
            "led_off": 0,
            "updating": 0,
            "rssi": -52,
        }
