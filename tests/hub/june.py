"""An organiser's June, through the commands alone."""

from datetime import UTC, datetime

from peakless.hub.database import CommunityRecord, Database
from solver_core.model import HOUR

from .rig import organise, rows_of

FIRST = datetime(2026, 6, 29, tzinfo=UTC)
PRICES = "--buy-limit", "0.12", "--sell-limit", "0.05"
TERMS = "--since", "2026-06-29", *PRICES
HOURS = range(48)


class June:
    """The community begins on the 29th. Anna feeds in 2 kWh each hour, and Ben draws 1."""

    def __init__(self, folder):
        self.path = folder / "hub.db"
        Database.create(self.path, CommunityRecord(interval=HOUR)).close()
        self.do("invite", "Anna", *TERMS)
        self.do("invite", "Ben", "--meter", "old", *TERMS)

    def do(self, *arguments):
        result = organise(self.path, *arguments)
        assert result.exit_code == 0, result.output
        return result.output

    def refused(self, *arguments):
        result = organise(self.path, *arguments)
        assert result.exit_code == 2, result.output
        return result.stderr

    def imported(self, *meters, options=(), columns="import_kwh,export_kwh"):
        """Each meter is its name, its hours and its cells."""
        rows = [f"{(FIRST + n * HOUR).isoformat()},{name},{cells}" for name, hours, cells in meters for n in hours]
        (file := self.path.with_name("june.csv")).write_text("\n".join([f"start,meter,{columns}", *rows]))
        return self.do("import", file, "--period-minutes", "60", *options)

    def of(self, name, key="bought_kwh"):
        row = rows_of(organise(self.path, "statement", "2026-06").stdout)[name]
        return row["status"], float(row[key])


ANNA, BEN = ("Anna", HOURS, "0,2"), ("old", HOURS, "1,0")
