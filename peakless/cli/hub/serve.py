"""`peakless hub`, with no further command."""

import asyncio
import logging
import os
import re
import signal
import sys
from contextlib import closing, suppress
from dataclasses import replace
from ipaddress import ip_address
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solver_core.market.settlement import INTERVAL_MINUTES
from solver_core.model import MINUTE

from ...hub.certificate import Certificate
from ...hub.database import CommunityRecord, Database, only_server
from ...hub.members import LONGEST_NAME
from ...hub.organising import MOST_MEMBERS
from ...local_zone import local_zone
from ..errors import refuse
from ..options import Text, zone_option
from .common import USUAL_FILE, VARIABLE, DatabaseOption, refusing

if TYPE_CHECKING:
    from ...hub.server import Listening

FIRST = "At the first start"
OPTIONS = {"name": "--name", "currency": "--currency", "interval": "--interval", "zone": "--time-zone"}


def serve(
    context: typer.Context,
    path: DatabaseOption = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes a free one.")] = 8765,
    certificate: Annotated[Path | None, typer.Option(metavar="PEM", help="Serve TLS with this chain.")] = None,
    key: Annotated[Path | None, typer.Option(metavar="PEM", help="Its private key, if in another file.")] = None,
    behind_proxy: Annotated[bool, typer.Option("--behind-proxy", help="A proxy in front provides TLS.")] = False,
    name: Annotated[Text, typer.Option(metavar="TEXT", help="The community's name.")] = None,
    currency: Annotated[Text, typer.Option(metavar="CODE", help=f"{FIRST}: EUR by default.")] = None,
    interval: Annotated[int | None, typer.Option(metavar="MINUTES", help=f"{FIRST}: 15 (default), 30 or 60.")] = None,
    time_zone: Annotated[Text, typer.Option(metavar="ZONE", help=f"{FIRST}: this machine's by default.")] = None,
) -> None:
    """Run the hub of an energy community, or manage it with one of the commands."""
    path = context.obj = path or Path(os.environ.get(VARIABLE) or USUAL_FILE)
    settings = _given_settings(name, currency, interval, time_zone)
    if context.invoked_subcommand:
        if settings:
            refuse(f"{OPTIONS[next(iter(settings))]}: is for starting the hub, not for {context.invoked_subcommand}")
        return
    from ...hub.server import Listening  # noqa: PLC0415 - only the server needs aiohttp, which is slow to import

    tls = _tls(certificate, key)
    where = Listening(host, port, tls.context if tls else None, behind_proxy)
    if not (where.tls or behind_proxy or _is_loopback(host)):
        refuse(f"--host: tokens would reach {host} unencrypted; add --certificate, or --behind-proxy if one does that")
    if path.is_dir() or not path.parent.is_dir():
        refuse(f"{path}: --database needs the name of a file, in a folder that exists")
    with refusing(path), only_server(path), closing(_database(path, settings)) as database:
        logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
        allow_many_connections()
        with suppress(KeyboardInterrupt, asyncio.CancelledError):
            asyncio.run(_run(database, where, tls))


def allow_many_connections() -> None:
    """Raise the limit on open files, which is 1,024 on many systems, as far as a full hub needs and may."""
    if sys.platform != "win32":
        import resource  # noqa: PLC0415

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 2 * MOST_MEMBERS if hard == resource.RLIM_INFINITY else min(2 * MOST_MEMBERS, hard)
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


async def _run(database: Database, where: "Listening", tls: Certificate | None) -> None:
    from ...hub.server import serving  # noqa: PLC0415

    community, stopped = database.community, asyncio.Event()
    with suppress(NotImplementedError):
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopped.set)
    async with serving(database, where) as hub:
        terms = f"{community.currency}, every {community.interval // MINUTE} minutes, {community.zone.key}"
        typer.echo(f"{community.name} ({terms}) is listening on {hub.url}")
        typer.echo(f"Its books are in {database.path}. Invite a member with: peakless hub invite NAME")
        renewing = asyncio.create_task(tls.follow_renewals()) if tls else None
        await stopped.wait()
        if renewing:
            renewing.cancel()


def _given_settings(name: Text, currency: Text, interval: int | None, time_zone: Text) -> dict[str, Any]:
    """Return the fields of the community that were given."""
    settings: dict[str, Any] = {}
    if name is not None:
        settings["name"] = name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
            refuse(f"--name: must have 1 to {LONGEST_NAME} printable characters")
    if currency is not None:
        settings["currency"] = currency.upper()
        if not re.fullmatch("[A-Za-z]{3}", currency):
            refuse(f"--currency: must be a code such as EUR, not {currency!r}")
    if interval is not None:
        if interval not in INTERVAL_MINUTES:
            refuse(f"--interval: must be 15, 30 or 60, not {interval}")
        settings["interval"] = interval * MINUTE
    if zone := zone_option("--time-zone", time_zone):
        settings["zone"] = zone
    return settings


def _database(path: Path, settings: dict[str, Any]) -> Database:
    if not path.exists():
        return Database.create(path, replace(CommunityRecord(zone=local_zone()), **settings))
    database = Database(path, is_thorough=True)
    for field, value in settings.items():
        if field != "name" and value != (stored := getattr(database.community, field)):
            database.close()
            shown = f"{stored // MINUTE} minutes" if field == "interval" else stored
            refuse(f"{OPTIONS[field]}: the books in {path} are kept in {shown}, and that cannot change")
    if "name" in settings:
        database.rename(settings["name"])
    return database


def _tls(certificate: Path | None, key: Path | None) -> Certificate | None:
    if certificate is None:
        if key:
            refuse("--key: needs --certificate too")
        return None
    for file in (certificate, key):
        if file and not os.access(file, os.R_OK):
            refuse(f"{file}: does not exist, or cannot be read")
    try:
        return Certificate(certificate, key)
    except OSError:
        refuse(f"{certificate}: needs a certificate and its key in PEM, without a password; name the key with --key")


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
