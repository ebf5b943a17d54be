"""Statements as CSV. Every figure is exact, so each column adds up to its total."""

import csv
import io
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from solver_core.community.charges import Charge
from solver_core.market import MemberShare
from solver_core.market.amounts import kwh

from .database import CommunityRecord
from .statements import Month, Payment, Statement, StatementEntry, Total
from .supply.charging import Billing

Cell = str | Decimal | None
Row = dict[str, Cell]
_SHARE = ("bought_kwh", "sold_kwh", "amount", "gain")
_RATE = ("supply_price", "block_price", "threshold_kwh")
_CHARGE = ("supplied_kwh", "excess_kwh", "allocation_payment", "energy_charge", "excess_charge", "to_organiser")
_NO_CENTS = Decimal("0.00")
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def month_csv(month: Month, community: CommunityRecord, *, decimal_comma: bool = False) -> str:
    """Return a row for each member, and their total."""
    columns = (
        "member",
        "month",
        "status",
        "currency",
        *_SHARE,
        "to_pay",
        *(("terms", *_CHARGE) if month.billing else ()),
    )
    about: Row = {"month": month.name, "status": _status(month.is_final), "currency": community.currency}

    def row(name: str, totals: Collection[Total]) -> Row:
        share, charge = (
            sum((each.share for each in totals), MemberShare()),
            sum((each.charge for each in totals), Charge()),
        )
        return {
            **about | _share(share) | _charge(charge),
            "member": name,
            "to_pay": sum((each.to_pay for each in totals), _NO_CENTS),
            "terms": month.billing,
            "to_organiser": sum((each.to_organiser for each in totals), _NO_CENTS),
        }

    totals = month.totals.values()
    return _written(columns, [*(row(each.name, [each]) for each in totals), row("total", totals)], decimal_comma)


def statement_csv(statement: Statement, community: CommunityRecord, *, decimal_comma: bool = False) -> str:
    """Return a row for each of a member's intervals and allocations, the rounding to cents, and the total."""
    month, total = statement.month, statement.total
    columns = "start", "member", "status", "import_kwh", "export_kwh", "price", *_SHARE, "remark"
    rows = [_interval(each, community) for each in statement.entries]
    rows += [_payment(each, community) for each in statement.payments]
    rounding = _short(total.to_pay - total.share.amount), _short(total.to_organiser - total.charge.billed)
    rows.append({"start": "rounding", "amount": rounding[0], "to_organiser": rounding[1]})
    verb = "receive" if total.to_pay < 0 else "pay"
    remark = f"{community.currency} to {verb} for {month.name}"
    sums = _share(total.share) | _charge(total.charge) | {"amount": total.to_pay, "to_organiser": total.to_organiser}
    rows.append({"start": "total", **sums, "remark": remark, "terms": month.billing})
    about: Row = {"member": total.name, "status": _status(month.is_final)}
    supply = ("terms", *_RATE, *_CHARGE) if month.billing else ()
    return _written((*columns, *supply), [about | row for row in rows], decimal_comma)


def _interval(entry: StatementEntry, community: CommunityRecord) -> Row:
    row: Row = {
        "start": entry.start.astimezone(community.zone).isoformat(),
        "status": _status(entry.is_final),
        "import_kwh": None if entry.import_wh is None else kwh(entry.import_wh),
        "export_kwh": None if entry.export_wh is None else kwh(entry.export_wh),
        "price": entry.price and _short(entry.price),
        "remark": entry.remark,
    }
    if rate := entry.rate:
        row["terms"] = f"{'allocation' if rate.is_allocated else 'tariff'}, {Billing.of([rate.is_billed])}"
        row |= zip(_RATE, (_short(rate.price), _short(rate.block_price), kwh(rate.threshold_wh)), strict=True)
    return row | _share(entry.share) | _charge(entry.charge)


def _payment(payment: Payment, community: CommunityRecord) -> Row:
    allocation = payment.allocation
    return {
        "start": f"allocation for {community.day_of(allocation.start)}",
        "threshold_kwh": kwh(sum(allocation.threshold_wh)),
        "terms": f"allocation, {Billing.of([allocation.is_billed])}",
        **_share(MemberShare()),
        **_charge(payment.charge),
    }


def _status(is_final: bool) -> str:
    return "final" if is_final else "provisional"


def _short(money: Decimal) -> Decimal:
    return money.normalize() + 0


def _share(share: MemberShare) -> Row:
    cells = kwh(share.bought_wh), kwh(share.sold_wh), _short(share.amount), _short(share.gain)
    return dict(zip(_SHARE, cells, strict=True))


def _charge(charge: Charge) -> Row:
    money = map(_short, (charge.payment, charge.energy, charge.excess, charge.billed))
    return dict(zip(_CHARGE, (kwh(charge.supplied_wh), kwh(charge.excess_wh), *money), strict=True))


def _written(columns: Sequence[str], rows: Iterable[Row], decimal_comma: bool) -> str:
    def shown(cell: Cell) -> str:
        if isinstance(cell, Decimal):
            return f"{cell:f}".replace(".", "," if decimal_comma else ".")
        # A spreadsheet would run a name that looks like a formula.
        if cell and cell.startswith(_FORMULA):
            return f"'{cell}"
        return cell or ""

    out = io.StringIO()
    lines = [columns, *([shown(row.get(column)) for column in columns] for row in rows)]
    csv.writer(out, delimiter=";" if decimal_comma else ",").writerows(lines)
    return out.getvalue()
