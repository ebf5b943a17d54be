import asyncio
import ssl
from contextlib import closing

import aiohttp

from peakless.hub import certificate
from peakless.hub.database import CommunityRecord, Database
from peakless.hub.server import Listening, serving

from .certificate import new_pem, self_signed
from .rig import until


async def is_trusted(url, pem):
    trusting = ssl.create_default_context(cadata=pem.decode().partition("-----BEGIN PRIVATE")[0])
    try:
        async with aiohttp.ClientSession() as session, session.get(url, ssl=trusting):
            return True
    except aiohttp.ClientConnectorCertificateError:
        return False


async def test_a_renewed_certificate_is_served_without_a_restart_and_a_broken_one_is_not(
    tmp_path, socket_enabled, monkeypatch, caplog
):
    monkeypatch.setattr(certificate, "CHECK_SECONDS", 0.01)
    caplog.set_level("INFO")
    file, renewed = self_signed(tmp_path), new_pem()
    first, tls = file.read_bytes(), certificate.Certificate(file, None)
    with closing(Database.create(tmp_path / "hub.db", CommunityRecord())) as database:
        async with serving(database, Listening(port=0, tls=tls.context), is_driven=True) as hub:
            following = asyncio.create_task(tls.follow_renewals())
            file.write_bytes(renewed.partition(b"-----BEGIN PRIVATE")[0])
            await until(lambda: "cannot be used" in caplog.text)
            assert await is_trusted(hub.url, first)
            file.write_bytes(renewed)
            await until(lambda: "renewed certificate is served" in caplog.text)
            assert (await is_trusted(hub.url, renewed), await is_trusted(hub.url, first)) == (True, False)
            following.cancel()
