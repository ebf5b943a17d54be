"""Starts Home Assistant with the `tplink` integration's search for devices turned off.

That search broadcasts and has no setting. Without it the demo stays on loopback, and away from people's real plugs.
This file is run by its path, so that Home Assistant cannot import anything from the checkout.
"""

import sys
from typing import Any

from homeassistant.__main__ import main
from kasa import Discover


async def _find_nothing(**_: Any) -> dict[str, Any]:
    return {}


if __name__ == "__main__":
    Discover.discover = _find_nothing  # type: ignore[method-assign]
    sys.exit(main())
