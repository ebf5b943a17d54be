"""The field for where a load's, a charger's or a heater's switch is left when Peakless lets go."""

import probatio

from ... import const
from ...forms.selectors import Fields, choice
from ...solver_core.control import OnRelease

ON_RELEASE: Fields = {
    probatio.Required(const.CONF_ON_RELEASE, default=OnRelease.AS_BEFORE.value): choice(
        const.CONF_ON_RELEASE, [each.value for each in OnRelease]
    )
}
