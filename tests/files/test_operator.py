import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from peakless.files import FileError, MeterRow, read_operator_file
from peakless.files.operator import channels

from .samples import AUTUMN, SPRING

VIENNA = ZoneInfo("Europe/Vienna")
QUARTER = timedelta(minutes=15)
NOON = datetime(2026, 1, 15, 11, tzinfo=UTC)
PLAIN = "start,meter,import_kwh,export_kwh"
EAN = "541400000000000019"
POINT, OTHER_POINT = "AT0099990000000000000000000000001", "AT0099990000000000000000000000002"
FLUVIUS = "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN-code;Meter;Register;Volume;Eenheid;Validatiestatus"
ENEDIS = "Identifiant PRM;Type de donnees;Date de debut;Date de fin;Grandeur physique;Grandeur metier;Unite"


@pytest.fixture
def read(saved):
    return lambda content, **options: read_operator_file(saved(content), VIENNA, **options)


def rows(meter, *values, start=NOON, step=QUARTER):
    return [MeterRow(meter, start + n * step, start + (n + 1) * step, *pair) for n, pair in enumerate(values)]


def two(heading, first, second, delimiter=","):
    """Return a file with rows at noon and a quarter past."""
    return [heading, f"2026-01-15 12:00{delimiter}{first}", f"2026-01-15 12:15{delimiter}{second}"]


def local(time, layout="%d.%m.%Y %H:%M"):
    return format(time.astimezone(VIENNA), layout)


@pytest.mark.parametrize(
    "lines",
    [
        two(PLAIN, "anna,0.125,0", "anna,1.250,"),
        two("start,export_wh,member,import_wh", "0, anna ,125", "n/a,anna,1250"),
        two("Beginn;Mitglied;Netzbezug [kWh];Einspeisung [kWh]", "anna;0,125;0", "anna;1,250;-", ";"),
        two("Van;Deelnemer;Afname (kWh);Injectie (kWh)", "anna;0,125;0", "anna;1,250", ";"),
        two("Début;Compteur;Soutirage (W);Injection (W)", "anna;500;0", "anna;5 000;", ";"),
        two("start,meter,1.8.0 MWh,2.8.0 MWh", "anna,0.000125,-0", "anna,0.00125,"),
        two("start,meter,import,unit,export,unit", "anna,125,Wh,0,kWh", "anna,1.25,kWh,,"),
        two("start,meter,A+ kW,A- kW,price per kWh", "anna,0.5,0,0.3", "anna,5,,0.3"),
        ["end,meter,import_kwh,export_kwh", "2026-01-15T11:30Z,anna,1.25,", "2026-01-15T11:15Z,anna,0.125,0"],
        [
            "Datum;Zeit;Zähler;Bezug kWh;Rücklieferung kWh",
            "15.01.2026;12:00 - 12:15;anna;0.125;0",
            "15.01.2026;12:15 - 12:30;anna;1.25;",
        ],
        [*two("start,meter,type,kwh", "anna,import,0.125", "anna,import,1.25"), "2026-01-15 12:00,anna,export,0"],
    ],
)
def test_layouts_agree(read, lines):
    assert read(lines) == rows("anna", (125, 0), (1250, None))


def test_names_that_look_alike_are_one_meter(read):
    lines = two(PLAIN, "Jo\u0308rg\u00a0Lang,1,0", "Jörg  Lang,1,0")
    assert read(lines) == rows("Jörg Lang", (1000, 0), (1000, 0))


def test_energy_is_exact_and_rounds_half_to_even(read):
    cells = ["0.0025", "0.0015", "0.00250000000000000000000000000000001", "0.0005", "1.005", "5e-05"]
    lines = [PLAIN, *(f"{local(NOON + n * QUARTER)},a,{cell}," for n, cell in enumerate(cells))]
    assert [row.import_wh for row in read(lines)] == [2, 2, 3, 0, 1005, 0]


def test_fluvius_tells_the_repeated_hour_apart_though_its_passes_alternate(read):
    times = [AUTUMN + n * QUARTER for n in range(-5, 5)]
    lines = [
        f'{local(time, "%d-%m-%Y;%H:%M:%S")};{local(time + QUARTER, "%d-%m-%Y;%H:%M:%S")};="{EAN}";1ABC;{cells};kWh;Ok'
        for n, time in sorted(enumerate(times), key=lambda each: local(each[1]))
        for cells in (f"Afname Nacht;0,{n % 3}00", "Injectie Nacht;0,000")
    ]
    assert read([FLUVIUS, *lines]) == rows(EAN, *((n % 3 * 100, 0) for n in range(10)), start=times[0])


def test_fluvius_dates_begin_with_the_day_and_tariffs_add_up(read):
    registers = ["Afname Dag;0,100;kWh", "Afname Nacht;0,020;kWh", "Injectie Dag;;kWh", "Afname Inductief;3;kVArh"]
    lines = [f'05-01-2026;12:00:00;05-01-2026;12:15:00;="{EAN}";1ABC;{cells};Ok' for cells in registers]
    assert read([FLUVIUS, *lines]) == rows(EAN, (120, None), start=NOON.replace(day=5))


def test_a_communitys_shares_are_not_the_meters_values(read):
    codes = [(POINT, "1.9.0 G.01", 5), (POINT, "2.9.0 G.02", 4), (POINT, "2.9.0 G.03", 3), (POINT, "1.9.0 P.01", 2)]
    codes += [(OTHER_POINT, "2.9.0 P.01", 1)]
    lines = [f"15.01.2026 12:00;15.01.2026 12:15;{point};1-1:{code};{value};KWH" for point, code, value in codes]
    found = read(["Startdatum;Enddatum;Zählpunktbezeichnung;OBIS;Wert;Einheit", *lines])
    assert found == rows(POINT, (5000, None)) + rows(OTHER_POINT, (None, 1000))


@pytest.mark.parametrize(
    "lines",
    [
        two("von;Verbrauch (kWh);Restnetzbezug (kWh);Eigendeckung (kWh)", "0,1;0,07;0,03", "0,2;0,2;0", ";"),
        two("von;Verbrauch in kWh;Ersatzwert", "0,1;", ";0,2", ";"),
        two("von;Verbrauch (kWh);Zählerstand (kWh)", "0,1;900,1", "0,2;900,3", ";"),
        two("von;Verbrauch [kWh];;", "0,1;;", "0,2;geschätzt;", ";"),
        two("von;Bezug kW;Bezug kWh", "0,41;0,1", "0,8;0,2", ";"),
        two("von;Bezug HT kWh;Bezug NT kWh", "0,1;", "0;0,2", ";"),
        two("von;1.8.0 kWh;1.8.1 kWh", "0,1;0,1", "0,2;0", ";"),
        ["Energierichtung;Netzbezug", "kWh", *two("DATE_FROM;VALUE", "0,1", "0,2", ";")],
        ["Datum;von;bis;Bezug Wh", "15.01.2026;12:00;12:14:59;100", "15.01.2026;12:15;12:29;200", "Summe;;;300"],
        [*two("start,import_wh", "100", "200")[:2], "Total,100", "2026-01-15 12:15,200", "Made by the portal"],
    ],
)
def test_one_meter_a_file(read, lines):
    assert read(lines, meter="anna") == rows("anna", (100, None), (200, None))


def test_a_day_ends_at_midnight_even_when_its_clock_changed(read):
    lines = [f"Datum;Zeit von;Zeit bis;Haus - {POINT} - Einspeiser [kWh]", "29.03.2026;23:45:00;00:00:00;0,1"]
    assert read(lines) == rows(POINT, (None, 100), start=datetime(2026, 3, 29, 21, 45, tzinfo=UTC))


def test_enedis_gives_mean_power_until_each_time(read):
    title = "01234567890123;Courbe de charge;15/01/2026;16/01/2026;Energie active;Production;W"
    lines = [ENEDIS, title, "Horodate;Valeur", "2026-01-15T12:30:00+01:00;401", "2026-01-15T13:00:00+01:00;1403"]
    values = (None, 200), (None, 702)
    assert read(lines) == rows("01234567890123", *values, step=2 * QUARTER)
    assert read(lines, meter="anna") == rows("anna", *values, step=2 * QUARTER)
    with pytest.raises(FileError, match="is a meter's count"):
        read([line.replace("Courbe de charge", "Index") for line in lines])


def test_enedis_long_layout_repeats_the_exports_dates(read):
    heading = "Identifiant PRM;Date de début;Date de fin;Grandeur physique;Grandeur métier;Unité;Horodate;Valeur;Pas"
    opening = "01234567890123;2026-01-15 00:00:00;2026-01-16 00:00:00"
    lines = [heading, *(f"{opening};{kind};2026-01-15 12:10:00;600;PT10M" for kind in ("PA;CONS;W", "PRI;CONS;VAr"))]
    assert read(lines, times_mark="end") == rows("01234567890123", (100, None), step=timedelta(minutes=10))


def test_wide_files_name_meters_in_their_headings(read):
    heading = "start,Max Preis import_kwh,Max Preis export_kwh,Bezug Top 2 (Wh),Total import_kwh"
    expected = rows("Max Preis", (100, 0), (200, 300)) + rows("Top 2", (5, None), (None, None))
    assert read(two(heading, "0.1,0,5,0.105", "0.2,0.3,,0.2")) == expected
    found = read(
        two("start,anna,ben,roof", "1,2,3", "1,2,3"), import_column="anna+ben", export_column="roof", unit="Wh"
    )
    assert found[::2] == rows("anna", (1, None)) + rows("ben", (2, None)) + rows("roof", (None, 3))


@pytest.mark.parametrize("shift", [0, 1])
def test_whole_days_show_whether_times_are_starts_or_ends(read, shift):
    midnight = NOON - timedelta(hours=12)
    lines = ["Zeit;Zähler;Bezug Wh", *(f"{local(midnight + (n + shift) * QUARTER)};a;{n % 7}" for n in range(96))]
    assert read(lines) == rows("a", *((n % 7, None) for n in range(96)), start=midnight)


@pytest.mark.parametrize("change", [SPRING, AUTUMN])
def test_ends_may_be_by_the_old_clock(read, change):
    times = [change + n * QUARTER for n in range(-6, 6)]
    ends = [time.astimezone(VIENNA).replace(tzinfo=None) + QUARTER for time in times]
    lines = ["end,meter,import_wh", *(f"{end},a,{n % 5}" for n, end in enumerate(ends))]
    assert read(lines) == rows("a", *((n % 5, None) for n in range(12)), start=times[0])


def test_a_repeated_hour_needs_evidence(read):
    times = [AUTUMN + n * QUARTER for n in range(-6, 6)]
    lines = [f"{local(time)},a,0.{n % 5},0" for n, time in enumerate(times)]
    expected = rows("a", *((n % 5 * 100, 0) for n in range(12)), start=times[0])
    assert read([PLAIN, *lines[:4]]) == expected[:4]
    assert read([PLAIN, *lines[5:]]) == expected[5:]
    assert read([PLAIN, *lines[:3], *lines[4:]]) == expected[:3] + expected[4:]
    once, shuffled = lines[:6] + lines[10:], lines[1::2] + lines[::2]
    for unclear in (
        once,
        once[2:],
        lines[7:],
        once * 2,
        shuffled,
        sorted(lines, key=lambda line: line[:16], reverse=True),
    ):
        with pytest.raises(FileError, match=r"shows .* twice.*add offsets"):
            read([PLAIN, *unclear])


def test_the_skipped_hour_may_only_be_filled_with_nothing(read):
    lines = [PLAIN, "29.03.2026 01:45,a,1,0", "29.03.2026 02:00,a,0,", "29.03.2026 03:00,a,2,0"]
    assert read(lines) == rows("a", (1000, 0), (2000, 0), start=SPRING - QUARTER)
    with pytest.raises(FileError, match=r"line 5: the clock skips .*--time-zone"):
        read([*lines, "29.03.2026 02:15,a,0.1,0"])


def test_missing_rows_do_not_lengthen_periods(read):
    lines = [*two(PLAIN, "a,1,0", "a,1,0"), "2026-01-15 12:00,b,1,0", "2026-01-15 13:00,b,1,0"]
    assert {row.end - row.start for row in read(lines)} == {QUARTER}


def test_a_sunny_morning_is_no_counter(read):
    lines = [PLAIN, *(f"{local(NOON + (n - 48) * QUARTER)},a,0,{max(n - 20, 0) / 10}" for n in range(52))]
    assert read(lines)[-1].export_wh == 3100


@pytest.mark.parametrize(
    ("lines", "remedy", "options"),
    [
        (two("start,import_wh", "1234", "1"), "--member", {"meter": "a"}),
        (two("start,meter,import", "a,1234", "a,1"), "--unit", {"unit": "Wh"}),
        (two("start,meter,import_kwh", "a,1234", "a,1"), "--unit", {"unit": "wh"}),
        (two("start,meter,value_wh", "a,1234", "a,1"), "--import-column", {"import_column": "value"}),
        (two("start,meter,register,wh", "a,Lieferung,1234", "a,Lieferung,1"), "--import", {"import_column": "lief"}),
        (two("start,meter,Bezug Wh,Verbrauch Wh", "a,1234,9", "a,1,9"), "--import-column", {"import_column": "Bezug"}),
        (two("start,meter,Bezug Wh,Abgabe Wh", "a,1234,9", "a,1,9"), "--export-column", {"export_column": "none"}),
        (two("time,meter,import_wh", "a,1234", "a,1"), "--times-mark", {"times_mark": "start"}),
        (two("start,meter,import_wh", "a,1.234", "a,1"), "--decimal-mark", {"decimal_mark": "comma"}),
        (two("start;meter;import_kwh", "a;1,234", "a;1", ";"), "--decimal-mark", {"decimal_mark": "comma"}),
        (["start,meter,import_wh", "2026-01-15 12:00,a,1234"], "--period-minutes", {"period_minutes": 15}),
    ],
)
def test_an_option_settles_what_the_file_leaves_open(read, lines, remedy, options):
    with pytest.raises(FileError, match=remedy):
        read(lines)
    assert read(lines, **options)[:1] == rows("a", (1234, None))


def test_dates_that_read_both_ways_need_an_option(read):
    lines = [PLAIN, "01/02/2026 12:00,a,1,0", "01/02/2026 12:15,a,1,0"]
    with pytest.raises(FileError, match=r"line 2: .*--date-order"):
        read(lines)
    assert [read(lines, date_order=order)[0].start.month for order in ("day-first", "month-first")] == [2, 1]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (two(PLAIN, "a,1,0", "a,-0.1,0"), 'line 3: "-0.1" is negative'),
        (two(PLAIN, "a,1,0", "a,1..2,0"), 'line 3: "1..2" is not a plain number'),
        (two(PLAIN, "a,1,0", "5.41449E+17,1,0"), 'line 3: a spreadsheet .* "5.41449E\\+17"'),
        (two(PLAIN, "541400000000001000,1,0", "a,1,0"), "line 2: a spreadsheet"),
        ([*two(PLAIN, "a,1,0", "a,1,0"), "2026-01-15 12:30,a,1,01.05.2026"], 'line 4: "01.05.2026" is not a plain'),
        (two("start,meter,import [0.1 MWh]", "a,0.001", "a,0.002"), "has no unit"),
        (two(PLAIN, "a,1,0", ",1,0"), 'line 3: "meter" is empty'),
        (two(PLAIN, "a,,", "a,,"), "has times but no values"),
        ([*two(PLAIN, "a,1,0", "a,1,0"), "2026-01-15 12:00,a,2,0"], 'line 4: the import of "a" .* "1" in line 2'),
        ([*two(PLAIN, "a,1,0", "a,1,0"), ",a,2,0"], 'line 4: "2" has no time'),
        ([*two(PLAIN, "a,1,0", "a,1,0"), "2026-01-15 12:37,a,2,0"], "line 4: .* 22 minutes apart"),
        (two(PLAIN, "a,4711.1,0", "a,4711.3,0"), "only rises, as a meter's count does"),
        ([PLAIN, *(f"{local(NOON + n * QUARTER)},a,{n / 10},0" for n in range(60))], "only rises"),
        (two("start,meter,Zählerstand Bezug kWh", "a,1", "a,2"), "is a meter's count"),
        (two("start,meter,import,unit", "a,1,m³", "a,1,kWh"), "line 2: .* no unit of electricity"),
        (two("start,meter,import_kwh,unit", "a,1,Wh", "a,1,Wh"), "in Wh by its row, but in kWh"),
        (two("start,meter,1.8.0 kWh,1.8.1 kWh", "a,1,2", "a,1,1"), "line 2: its tariffs add up to 2000 Wh"),
        (two(f"start,{POINT} A+ Wh,A- Wh,{OTHER_POINT} A+ Wh", "1,1,1", "1,1,1"), '"A- Wh" names no meter'),
        (["start,a import_wh,start,b import_wh", "2026-01-15 12:00,1,2026-01-16 12:00,1"], "side by side"),
        ([PLAIN, "2026-01-15,a,1,0", "2026-01-16,a,1,0"], "has no time of day"),
        ([PLAIN, "2026-01-15 00:00,a,1,0", "2026-01-16 00:00,a,1,0"], "1440 minutes after"),
        ([*two(PLAIN, "a,1,0", "a,1,0"), "2026-01-15 00:00,b,9,0", "2026-01-16 00:00,b,8,0"], "line 5: .* 1440"),
        ([PLAIN, "15.01.2026 12:00-12:15,a,1,0", "15.01.2026 12:15-12:30,a,1,0"], "offset or in a second time"),
        ([PLAIN, *(f"{local(NOON + n * QUARTER)},a,1,0" for n in (0, 2, 4, 6, 8, 9, 10))], "split the file"),
        (two("start,end,meter,import_wh", "2026-01-15 12:30,a,1", "2026-01-15 12:30,a,1"), "line 3: .* overlaps"),
        (two("start,end,meter,import_wh", "2026-01-15 11:45,a,1", "2026-01-15 12:30,a,1"), "does not end after"),
    ],
)
def test_refusals(read, lines, message):
    with pytest.raises(FileError, match=message):
        read(lines)


@pytest.mark.parametrize(
    "options",
    [{"unit": "J"}, {"times_mark": "mid"}, {"period_minutes": 0}, {"date_order": "x"}, {"decimal_mark": "comma"}],
)
def test_wrong_options_are_named(read, options):
    with pytest.raises(FileError, match="--" + next(iter(options)).replace("_", "-")):
        read(two(PLAIN, "a,0.1,0", "a,0.2,0"), **options)


def test_too_many_values(read, monkeypatch):
    monkeypatch.setattr(channels, "MAX_VALUES", 3)
    with pytest.raises(FileError, match="limit of 3 values"):
        read(two(PLAIN, "a,1,0", "a,1,0"))


def written(rng, truth, offsets):
    """Return a heading and lines for some rows, in a layout and a style that are drawn by lot."""
    marks = rng.choice([["start"], ["end"], ["start", "end"]])
    layout = "%Y-%m-%dT%H:%M%z" if offsets else rng.choice(["%d.%m.%Y %H:%M", "%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M"])
    unit, mark = rng.choice(["Wh", "kWh", "W"]), rng.choice(".,")

    def number(wh):
        if wh is None:
            return ""
        if unit == "kWh":
            return f"{wh // 1000}{mark}{wh % 1000:03}0"
        return str(wh * (1 if unit == "Wh" else timedelta(hours=1) // (truth[0].end - truth[0].start)))

    cells = [
        (
            ";".join(local(getattr(row, each), layout) for each in marks),
            row.meter,
            number(row.import_wh),
            number(row.export_wh),
        )
        for row in sorted(truth, key=rng.choice([lambda row: row.start, lambda row: row.meter]))
    ]
    times, kind = ";".join(marks), rng.choice(["plain", "long", "wide"])
    if kind == "plain":
        return f"{times};meter;import {unit};export {unit}", [";".join(each) for each in cells]
    if kind == "long":
        lines = [f"{at};{name};1-1:{n}.29.0;{each[n - 1]};{unit}" for at, name, *each in cells for n in (1, 2)]
        return f"{times};meter;OBIS;value;unit", lines
    by_meter = [[each for each in cells if each[1] == name] for name in "ab"]
    lines = [";".join([a[0], *a[2:], *b[2:]]) for a, b in zip(*by_meter, strict=True)]
    return ";".join([times, *(f"{name} {way} {unit}" for name in "ab" for way in ("import", "export"))]), lines


def test_any_layout_and_order_gives_the_rows_back_or_is_refused(read):
    rng = random.Random(7)
    for _ in range(200):
        change, step = rng.choice([NOON, SPRING, AUTUMN, AUTUMN]), rng.choice([1, 1, 2, 4]) * QUARTER
        values = [None, 0, 0, *rng.sample(range(1, 3000), 3)]
        truth = [
            row
            for name in "ab"
            for row in rows(name, *(rng.choices(values, k=2) for _ in range(16)), start=change - 8 * step, step=step)
        ]
        offsets = rng.random() < 0.3
        heading, lines = written(rng, truth, offsets)
        order = rng.choice(["forward", "backward", "twice", "one again", "shuffled"])
        at = rng.randrange(len(lines))
        lines = {
            "forward": lines,
            "backward": lines[::-1],
            "twice": lines * 2,
            "one again": lines[: at + 1] + lines[at:],
            "shuffled": rng.sample(lines, len(lines)),
        }[order]
        try:
            found = read([heading, *lines])
        except FileError as error:
            found = str(error)
        looks_sorted = order == "backward" and step == 4 * QUARTER
        is_open = change == AUTUMN and not offsets and (order == "shuffled" or looks_sorted)
        assert found == truth or (is_open and "twice" in found), (order, heading, lines)
