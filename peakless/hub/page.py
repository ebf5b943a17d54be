"""The members' web page. It has no script, and shows a member only prices, daily totals and its own figures."""

from collections import defaultdict
from datetime import timedelta
from http import HTTPStatus
from pathlib import Path

from aiohttp import web
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from solver_core.model import Span

from . import exclusions, ledger, members, statements
from .credentials import SecretKind
from .database import MONTH, CommunityRecord
from .exchange import Exchange
from .members import Member
from .overview import days_of, price_chart, stretches_of
from .peer import TokenBucket
from .periods import ALWAYS, intersection
from .spreadsheets import statement_csv
from .supply.charging import coming_rates

FILES = Path(__file__).with_name("web")
COOKIE = "peakless_page"
COOKIE_LASTS = timedelta(days=90)
PAGES_AT_ONCE, PAGES_PER_SECOND = 30, 0.5


class Page:
    """A member opens it once with its key in the address, and is then known by a cookie."""

    def __init__(self, exchange: Exchange, *, is_secure: bool) -> None:
        self._exchange, self._is_secure = exchange, is_secure
        self._rates: dict[int, TokenBucket] = defaultdict(lambda: TokenBucket(PAGES_AT_ONCE, PAGES_PER_SECOND))
        templates = Environment(loader=FileSystemLoader(FILES), autoescape=True, undefined=StrictUndefined)
        self._template, self._style = templates.get_template("page.html"), (FILES / "page.css").read_bytes()
        self.routes = [web.get("/", self._show), web.get("/statement.csv", self._csv), web.get("/page.css", self._css)]

    async def _show(self, request: web.Request) -> web.Response:
        exchange, community, now = self._exchange, self._exchange.community, self._exchange.clock()
        if (member := await self._member(request)) is None:
            text = self._template.render(community=community, member=None, has_key="key" in request.query)
            return web.Response(text=text, content_type="text/html", status=HTTPStatus.FORBIDDEN)
        if key := request.query.get("key"):
            response = web.Response(status=HTTPStatus.SEE_OTHER, headers={"Location": self._without_key(request)})
            seconds = int(COOKIE_LASTS.total_seconds())
            response.set_cookie(COOKIE, key, max_age=seconds, httponly=True, samesite="Lax", secure=self._is_secure)
            return response

        statement = await exchange.db_worker.do(statements.statement_of, member, self._month(request), now)
        results = await exchange.db_worker.do(ledger.results, member.id, now)
        prices = await exchange.db_worker.do(statements.recent_prices, now)
        rates = await exchange.db_worker.do(coming_rates, member, now)
        left_out = await exchange.db_worker.do(exclusions.left_out, member, statement.month.name, now)
        period = member.period_at(now)
        first, end = community.span_of(statement.month.name)
        text = self._template.render(
            community=community,
            member=member,
            present=next((each.summary for each in results if each.start <= now), None),
            pause=exchange.pause(),
            begins=community.local(period.start) if now < period.start else None,
            ends=community.local(period.end) if period.end != ALWAYS.end else None,
            left_out=left_out,
            membership=_membership_within(member, Span(first, end), community),
            chart=price_chart(prices, community, now),
            statement=statement,
            title=f"{first.astimezone(community.zone):%B %Y}",
            days=days_of(statement, community),
            stretches=stretches_of(rates, community),
            earlier=community.month_of(first - community.interval) if first > member.since else None,
            later=community.month_of(end) if end <= now else None,
        )
        return web.Response(text=text, content_type="text/html")

    async def _csv(self, request: web.Request) -> web.Response:
        exchange, month = self._exchange, self._month(request)
        if (member := await self._member(request)) is None:
            raise web.HTTPForbidden(text="Open your own link to the page first.")
        statement = await exchange.db_worker.do(statements.statement_of, member, month, exchange.clock())
        text = statement_csv(statement, exchange.community, decimal_comma="decimal_comma" in request.query)
        headers = {"Content-Disposition": f'attachment; filename="statement-{month}.csv"'}
        return web.Response(body=text.encode("utf-8-sig"), content_type="text/csv", charset="utf-8", headers=headers)

    async def _css(self, request: web.Request) -> web.Response:
        return web.Response(body=self._style, content_type="text/css")

    async def _member(self, request: web.Request) -> Member | None:
        key = request.query.get("key") or request.cookies.get(COOKIE, "")
        member = await self._exchange.db_worker.do(members.authenticate, SecretKind.PAGE, key, self._exchange.clock())
        if member and not self._rates[member.id].spend():
            raise web.HTTPTooManyRequests(text="Too many requests. Wait a minute.")
        return member

    def _without_key(self, request: web.Request) -> str:
        """Return the page's address, relative so that it holds behind a proxy."""
        return f"./?month={self._month(request)}" if "month" in request.query else "./"

    def _month(self, request: web.Request) -> str:
        month = request.query.get("month", self._exchange.community.month_of(self._exchange.clock()))
        if not MONTH.fullmatch(month):
            raise web.HTTPBadRequest(text="month: must be a year and a month, such as 2027-01")
        return month


def _membership_within(member: Member, month: Span, community: CommunityRecord) -> list[tuple[str, str]] | None:
    """Return the times of a month in which it is a member; None if that is all of it."""
    if member.belongs_throughout(month):
        return None
    return [(community.local(each.start), community.local(each.end)) for each in intersection(member.periods, [month])]
