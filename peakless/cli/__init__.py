"""The `peakless` command."""

import typer

from .backtest import backtest
from .community import community
from .demo import demo
from .hub import hub
from .market import market
from .plan import plan
from .study import study

app = typer.Typer(
    help="Plans when a home's appliances, car and battery run, for the lowest bill.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(plan)
app.command()(study)
app.command()(backtest)
app.command()(demo)
app.add_typer(market, name="market")
app.add_typer(community, name="community")
app.add_typer(hub, name="hub")
