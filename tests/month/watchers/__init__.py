"""Each watcher holds Peakless to one promise. It goes only by the hardware and by what a user sees."""

from .books import Books
from .cuts import Cuts
from .dead import Dead
from .deadlines import Deadlines
from .hub import HubBooks
from .log import Log
from .stranded import Stranded
from .writes import Writes

WATCHERS = (Cuts, Dead, Deadlines, Stranded, Writes, Books, HubBooks)
"""Those that begin once the home is set up. The log is watched from the start."""

__all__ = ["WATCHERS", "Log"]
