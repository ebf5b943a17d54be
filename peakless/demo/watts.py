"""The simulated hardware works in kW, while Home Assistant's sensors and the plugs speak watts."""


def to_watts(kw: float) -> float:
    """Convert a power, without the floating-point noise that would turn 11040 W into 11040.000000000002."""
    return round(1000 * kw, 9)


class InWatts:
    """An attribute that reads and sets another one, which is in kW."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, hardware: object, _owner: type | None = None) -> float:
        return to_watts(getattr(hardware, self._name))

    def __set__(self, hardware: object, watts: float) -> None:
        setattr(hardware, self._name, watts / 1000)
