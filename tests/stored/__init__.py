"""What each version of Peakless has stored, from made-up data. Samples are added, and never edited."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

FOLDER = Path(__file__).parent


def read_sample(name):
    return json.loads((FOLDER / f"{name}.json").read_text())


def dumped(path):
    """A database as SQL, with the two numbers of its header that a dump leaves out."""
    with closing(sqlite3.connect(path)) as sql:
        names = ("application_id", "user_version")
        header = [f"PRAGMA {name} = {sql.execute(f'PRAGMA {name}').fetchone()[0]};" for name in names]
        return "\n".join([*header, *sql.iterdump()])


def restore_hub(number, path):
    with closing(sqlite3.connect(path)) as sql:
        sql.executescript((FOLDER / f"hub-{number}.sql").read_text())
    return path


def holds(whole, part):
    """Tell whether JSON has all of other JSON. It may have gained fields."""
    if isinstance(part, dict):
        return all(holds(whole[key], each) for key, each in part.items())
    if isinstance(part, list):
        return all(holds(*pair) for pair in zip(whole, part, strict=True))
    return whole == part
