"""The server's TLS certificate. It is read again after a renewal, so that the homes never meet an expired one."""

import asyncio
import logging
import ssl
from pathlib import Path

_LOGGER = logging.getLogger(__name__)

CHECK_SECONDS = 60.0


class Certificate:
    """A chain and its key in PEM. Making one raises an `OSError` if they cannot be used."""

    def __init__(self, chain: Path, key: Path | None) -> None:
        self._chain, self._key = chain, key
        self._loaded = self._contents()
        self.context = self._load(ssl.create_default_context(ssl.Purpose.CLIENT_AUTH))

    async def follow_renewals(self) -> None:
        """Serve each new version of the files, until cancelled."""
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            try:
                self._renew()
            except OSError as error:
                _LOGGER.warning("%s cannot be used, so the certificate before it is served: %s", self._chain, error)

    def _renew(self) -> None:
        if (contents := self._contents()) == self._loaded:
            return
        # A failed load spoils a context, and a renewal may have written only one of the two files so far.
        self._load(ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
        self._load(self.context)
        self._loaded = contents
        _LOGGER.info("The renewed certificate is served")

    def _contents(self) -> list[bytes]:
        return [file.read_bytes() for file in (self._chain, self._key) if file]

    def _load(self, context: ssl.SSLContext) -> ssl.SSLContext:
        context.load_cert_chain(self._chain, self._key, password="")
        return context
