"""Where Home Assistant finds the set-up forms, which are in `flows`."""

from typing import Any, override

from homeassistant.config_entries import ConfigFlow, ConfigFlowResult

from .compat.installation import IS_COMPLETE
from .const import DOMAIN

if IS_COMPLETE:
    from .flows.home import HomeFlow

    class PeaklessConfigFlow(HomeFlow, domain=DOMAIN):
        """Sets up the home."""

else:

    class IncompleteFlow(ConfigFlow, domain=DOMAIN):
        """Says how to mend an installation that lacks the solver."""

        @override
        async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
            return self.async_abort(reason="incomplete")
