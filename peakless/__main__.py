"""`python -m peakless`."""

from .cli import app

app(prog_name="peakless")
