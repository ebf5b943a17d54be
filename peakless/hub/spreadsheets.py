"""Statements as CSV. Every figure is exact, so each column adds up to its total."""

import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal

from solver_core.market import Share
from solver_core.market.amounts import kwh

from .database import Community
from .statements import Month, Statement

Cell = str | Decimal | None
_SHARE = ("bought_kwh", "sold_kwh", "amount", "gain")
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def month_csv(month: Month, community: Community, *, decimal_comma: bool = False) -> str:
    """Return a row for each member, and their total."""
    rows: list[Sequence[Cell]] = [("member", "month", "status", "currency", *_SHARE, "to_pay")]
    about, totals = (month.name, _status(month.is_final), community.currency), month.totals.values()
    rows += [(each.name, *about, *_cells(each.share), each.to_pay) for each in totals]
    whole = sum((each.share for each in totals), Share())
    rows.append(("total", *about, *_cells(whole), sum((each.to_pay for each in totals), Decimal("0.00"))))
    return _written(rows, decimal_comma)


def statement_csv(statement: Statement, community: Community, *, decimal_comma: bool = False) -> str:
    """Return a row for each of a member's intervals, the rounding to cents, and the total."""
    total = statement.total
    rows: list[Sequence[Cell]] = [("start", "member", "status", "import_kwh", "export_kwh", "price", *_SHARE, "remark")]
    for each in statement.entries:
        start, price = each.start.astimezone(community.zone).isoformat(), each.price and _short(each.price)
        meter = [None if wh is None else kwh(wh) for wh in (each.import_wh, each.export_wh)]
        rows.append((start, total.name, _status(each.is_final), *meter, price, *_cells(each.share), each.remark))
    about = total.name, _status(statement.month.is_final), None, None, None
    rounding = total.to_pay - total.share.amount
    rows.append(("rounding", *about, None, None, _short(rounding), None, ""))
    bought, sold, _, gain = _cells(total.share)
    remark = f"{community.currency} to {'receive' if total.to_pay < 0 else 'pay'} for {statement.month.name}"
    rows.append(("total", *about, bought, sold, total.to_pay, gain, remark))
    return _written(rows, decimal_comma)


def _status(is_final: bool) -> str:
    return "final" if is_final else "provisional"


def _short(money: Decimal) -> Decimal:
    return money.normalize() + 0


def _cells(share: Share) -> tuple[Decimal, Decimal, Decimal, Decimal]:
    return kwh(share.bought_wh), kwh(share.sold_wh), _short(share.amount), _short(share.gain)


def _written(rows: Iterable[Sequence[Cell]], decimal_comma: bool) -> str:
    def shown(cell: Cell) -> str:
        if isinstance(cell, Decimal):
            return f"{cell:f}".replace(".", "," if decimal_comma else ".")
        # A spreadsheet would run a name that looks like a formula.
        return f"'{cell}" if cell and cell.startswith(_FORMULA) else cell or ""

    out = io.StringIO()
    csv.writer(out, delimiter=";" if decimal_comma else ",").writerows(map(shown, row) for row in rows)
    return out.getvalue()
