"""The currency codes that Home Assistant accepts.

Its public validators check one code, and give no list. So this leans on a module that it generates for itself.
"""

from homeassistant.generated.currencies import ACTIVE_CURRENCIES, HISTORIC_CURRENCIES

CURRENCY_CODES = frozenset(ACTIVE_CURRENCIES | HISTORIC_CURRENCIES)
