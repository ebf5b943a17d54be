"""`peakless hub`: the server, and the organiser's commands."""

import typer

from .books import import_files, statement
from .members import edit, invite, link, list_members, remove
from .serve import serve
from .supply import publish_tariff, show_terms, start_rounds, statistics, stop_rounds, withdraw_tariff

hub = typer.Typer(rich_markup_mode=None)
hub.callback(invoke_without_command=True)(serve)
hub.command()(invite)
hub.command("members")(list_members)
hub.command()(edit)
hub.command()(link)
hub.command()(remove)
hub.command("import")(import_files)
hub.command()(statement)
hub.command()(statistics)
hub.command()(publish_tariff)
hub.command()(withdraw_tariff)
hub.command()(start_rounds)
hub.command()(stop_rounds)
hub.command("terms")(show_terms)
