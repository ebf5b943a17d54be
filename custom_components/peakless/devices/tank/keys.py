"""The keys of the settings that only this kind has. They are stored, so none may change."""

from typing import Final

CONF_LITRES: Final = "litres"
CONF_READY: Final = "ready"
CONF_HIGHEST: Final = "highest"
CONF_LEGIONELLA: Final = "legionella"
CONF_HAS_CYCLE: Final = "weekly_cycle"
CONF_LOSS: Final = "loss_w"
CONF_DAILY_LITRES: Final = "daily_litres"
CONF_COP: Final = "cop"
CONF_MIXING_VALVE: Final = "mixing_valve"
CONF_OWN_AUTOMATION: Final = "own_automation"
CONF_OWN_TARGET: Final = "own_target"
CONF_READY_AT: Final = "ready_at"
CONF_ALSO_READY_AT: Final = "also_ready_at"
