"""Each file reader as a function of a path, and what all of them owe their user."""

from peakless.files import FileError, read_home_history, read_operator_file, read_price_history
from peakless.files.statistics import read_design_input
from tests.files.samples import BERLIN


def read_statistics(path):
    return read_design_input(path, None, {})


def read_price_file(path):
    return read_price_history(path, zone=BERLIN).prices


def read_home(path):
    home = read_home_history(path, zone=BERLIN)
    return home.load_kw, home.pv_kw, home.pv_forecast_kw


def read_meters(path):
    return read_operator_file(path, BERLIN)


def outcome(read, path, data):
    """Return what is read, or None for a refusal that is fit to be shown."""
    path.write_bytes(data)
    try:
        return read(path)
    except FileError as error:
        message = str(error)
    assert message.startswith(f"{path}: "), message
    assert message.isprintable(), ascii(message)
    assert len(message) < 1200, message
    return None


def verdict(read, path):
    """Return the message of a refusal, or "read"."""
    try:
        read(path)
    except FileError as error:
        return str(error).removeprefix(f"{path}: ")
    return "read"
