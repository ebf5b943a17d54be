"""The demo, as a newcomer starts it."""

import asyncio
import os
import re
import runpy
import signal
import sys

import aiohttp
import pytest

from peakless.demo.instance import LAUNCHER
from peakless.release import CHECKOUT


async def test_it_prints_a_login_shows_a_plan_switches_a_plug_and_cleans_up(tmp_path):
    demo = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "peakless", "demo", "--port", "8125"),
        cwd=CHECKOUT,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        printed = ""
        async with asyncio.timeout(300):
            while "Washer plug on" not in printed:
                line = await demo.stdout.readline()
                assert line, printed
                printed += line.decode()
        url, username, password = (
            re.search(rf"{word} +(\S+)", printed)[1] for word in ("Open", "Username", "Password")
        )

        async with aiohttp.ClientSession(url, raise_for_status=True) as session:

            async def post(path, **options):
                async with session.post(path, **options) as response:
                    return await response.json()

            who = {"client_id": f"{url}/"}
            flow = await post("/auth/login_flow", json={**who, "handler": ["homeassistant", None], "redirect_uri": url})
            login = {**who, "username": username, "password": password}
            code = (await post(f"/auth/login_flow/{flow['flow_id']}", json=login))["result"]
            token = await post("/auth/token", data={**who, "grant_type": "authorization_code", "code": code})
            session.headers["Authorization"] = f"Bearer {token['access_token']}"
            plan = (await post("/api/services/peakless/get_plan?return_response"))["service_response"]
        assert {each["name"] for each in plan["appliances"] if each["runs"]} >= {
            "Washer",
            "Pool pump",
            "Hot water",
            "Car",
        }
    finally:
        if demo.returncode is None:
            demo.send_signal(signal.SIGTERM)
        await demo.wait()
    assert (demo.returncode, list(tmp_path.glob("peakless-demo-*"))) == (0, [])


@pytest.mark.parametrize(
    ("event", "arguments"),
    [
        ("socket.connect", (None, ("example.invalid", 443))),
        ("socket.bind", (None, ("", 9999))),
        ("socket.getaddrinfo", ("example.invalid", 443)),
    ],
)
def test_its_launcher_refuses_other_hosts(event, arguments):
    hook = runpy.run_path(LAUNCHER)["refuse_other_hosts"]
    hook("socket.connect", (None, ("127.0.0.1", 8123)))
    with pytest.raises(OSError, match="stays on loopback"):
        hook(event, arguments)
