import json

import pytest
from typer.testing import CliRunner

from peakless.cli import app

OFFER = {"name": "a", "price": 0.12, "kwh": 5}
BOOK = {"import_price": 0.30, "export_price": 0.08, "demand_kwh": 3, "offers": [OFFER]}


def clear(tmp_path, book, *options):
    (path := tmp_path / "book.json").write_text(json.dumps(book))
    return CliRunner().invoke(app, ["market", "clear", str(path), *options])


def test_it_prints_one_object(tmp_path):
    assert json.loads(clear(tmp_path, BOOK, "--json").stdout) == {
        "price": 0.12,
        "sold_kwh": {"a": 3},
        "from_grid_kwh": 0,
    }


def test_a_name_stays_text_in_the_table(tmp_path):
    printed = clear(tmp_path, BOOK | {"offers": [OFFER | {"name": "[red]:sun:\x1b"}]}).stdout
    assert "0.1200 per kWh" in printed
    assert "[red]:sun:?" in printed


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        ([], "book: must be an object"),
        (BOOK | {"demand_kwh": -1}, "demand_kwh: must be between 0"),
        (BOOK | {"import_price": None}, "import_price: is required"),
        (BOOK | {"offer": []}, 'offer: unknown key; did you mean "offers"?'),
        (BOOK | {"offers": [OFFER, OFFER]}, 'offers[1].name: "a" is the name of an earlier offer too'),
        (BOOK | {"offers": [OFFER | {"price": float("nan")}]}, "offers[0].price: must be between"),
    ],
)
def test_bad_input_names_the_file_the_field_and_the_cause(tmp_path, book, cause):
    result = clear(tmp_path, book, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"book.json: {cause}" in result.stderr
