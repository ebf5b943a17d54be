"""A Home Assistant process on loopback, in a config folder of its own."""

import asyncio
import json
import os
import socket
import sys
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

LAUNCHER = Path(__file__).with_name("launcher.py")
RESTART_EXIT_CODE = 100
STOP_SECONDS = 30
EDITED_FILES = {
    "automation": ("automations.yaml", "[]"),
    "script": ("scripts.yaml", "{}"),
    "scene": ("scenes.yaml", "[]"),
}
"""Where Home Assistant's editors save, and what an empty file holds. Only a file that is included is loaded."""


class InstanceError(RuntimeError):
    """Home Assistant does not do what was asked."""


class Instance:
    """Prepares the folder, and starts and stops the process."""

    def __init__(self, folder: Path, port: int, launcher: Path = LAUNCHER) -> None:
        self.folder, self.port, self.url = folder, port, f"http://127.0.0.1:{port}"
        self.log = folder / "output.log"
        self.cloud_url = ""
        """Where the simulated clouds answer, if there are any."""
        self._launcher = launcher
        self._process: asyncio.subprocess.Process | None = None

    def prepare(self, release_zip: Path, time_zone: str, more_config: Mapping[str, Any]) -> None:
        """Unpack Peakless as the Marketplace does, and write the least configuration."""
        with zipfile.ZipFile(release_zip) as archive:
            archive.extractall(self.folder / "custom_components" / "peakless")
        self._write_configuration(more_config)
        home = {"location_name": "Demo house", "time_zone": time_zone, "currency": "EUR", "country": "DE"}
        self.store("core.config", 1, 4, {**home, "unit_system_v2": "metric", "language": "en", "radius": 100})
        # The last steps of onboarding would add weather, radio and speech services, which reach out.
        self.store("onboarding", 4, 1, {"done": ["core_config", "analytics", "integration"]})

    def store(self, key: str, version: int, minor_version: int, data: Mapping[str, Any]) -> None:
        """Write one of the files in `.storage`."""
        path = self.folder / ".storage" / key
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps({"version": version, "minor_version": minor_version, "key": key, "data": data}))

    @property
    def exit_code(self) -> int | None:
        """How the process ended; None while it runs."""
        return self._process.returncode if self._process else None

    async def start(self) -> None:
        """Start the process."""
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind(("127.0.0.1", self.port))
            except OSError as error:
                raise InstanceError(
                    f"port {self.port} cannot be used ({error.strerror}); choose another with --port"
                ) from None
        command = [sys.executable, "-P", str(self._launcher), "--config", str(self.folder), "--skip-pip"]
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        # A port that is set in YAML is only a trial, which ends after five minutes.
        environment["SETUP_PORT"] = str(self.port)
        environment["PEAKLESS_DEMO_CLOUD"] = self.cloud_url
        environment["no_proxy"] = "*"
        with self.log.open("ab") as log:
            self._process = await asyncio.create_subprocess_exec(
                *command, cwd=self.folder, env=environment, stdin=asyncio.subprocess.DEVNULL, stdout=log, stderr=log
            )

    async def stop(self, *, crash: bool = False) -> None:
        """End the process in good order, or as a power cut would."""
        if (process := self._process) is None or process.returncode is not None:
            return
        if not crash:
            process.terminate()
            with suppress(TimeoutError):
                await asyncio.wait_for(process.wait(), STOP_SECONDS)
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()

    def _write_configuration(self, more_config: Mapping[str, Any]) -> None:
        # JSON is YAML.
        lines = [f"{domain}: {json.dumps(config)}" for domain, config in more_config.items()]
        for domain, (file, empty) in EDITED_FILES.items():
            (self.folder / file).write_text(empty, encoding="utf-8")
            lines.append(f"{domain}: !include {file}")
        (self.folder / "configuration.yaml").write_text("\n".join([*lines, ""]), encoding="utf-8")
