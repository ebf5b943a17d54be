"""SolarEdge inverters, through the remote control of their storage."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import AnyDeviceEntry

from .base import InverterSite, Preset, PresetError, ScriptStep, first_of, restore_state, set_state, set_watts, when

REMOTE = "remote_control"
SELF_USE = "maximize_self_consumption"
CHARGE = "charge_from_solar_and_grid"
NO_CHARGE = "discharge_to_minimize_import"
DISCHARGE = "discharge_to_maximize_export"
# The inverter's own default. The integration has no entity for it.
TIMEOUT_MINUTES = 60


def preset(hass: HomeAssistant, device: AnyDeviceEntry) -> Preset:
    """Send remote commands that lapse into self-consumption."""
    site = InverterSite(hass, device, "*_{}")
    control, policy, default, command, charge, discharge = site.need(
        "select.storage_control_mode",
        "select.storage_ac_charge_policy",
        "select.storage_default_mode",
        "select.storage_command_mode",
        "number.charge_limit",
        "number.discharge_limit",
    )
    own_policy = restore_state(policy, site.own(policy))
    if site.setting(control) not in (SELF_USE, REMOTE):
        # Auto would either drop the owner's programme or not be self-consumption.
        raise PresetError("preset_not_self_use", entity=control)

    rated = {charge: "charge_w", discharge: "discharge_w"}

    def remote(mode: str, limits: dict[str, str]) -> list[ScriptStep]:
        # The command and its own limit lapse, so they are written even if they seem unchanged. That limit comes
        # before the command and the other after it, so that nothing is ever forced at full power by mistake.
        return [
            set_state(control, REMOTE),
            set_state(default, SELF_USE),
            set_state(policy, "always") if mode == CHARGE else own_policy,
            *(set_watts(number, watts, always=True) for number, watts in limits.items()),
            set_state(command, mode, always=True),
            *(set_watts(number, watts) for number, watts in rated.items() if number not in limits),
        ]

    is_remote = f"is_state('{control}', '{REMOTE}')"

    def commanded(mode: str) -> str:
        return f"{is_remote} and is_state('{command}', '{mode}')"

    return Preset(
        actions={
            "auto": [
                when(
                    is_remote,
                    set_state(command, SELF_USE),
                    set_state(default, SELF_USE),
                    *(set_watts(number, watts) for number, watts in rated.items()),
                ),
                own_policy,
                restore_state(control, site.own(control)),
            ],
            "no_discharge": remote(SELF_USE, {discharge: "0"}),
            "charge": remote(CHARGE, {charge: "power_w"}),
            "no_charge": remote(NO_CHARGE, {}),
            "discharge": remote(DISCHARGE, {discharge: "power_w"}),
        },
        sets_power=True,
        expiry_minutes=TIMEOUT_MINUTES,
        renewal_is_stored=True,
        mode_template=first_of(
            no_discharge=f"{commanded(SELF_USE)} and states('{discharge}') | float(1) == 0",
            auto=f"is_state('{control}', '{SELF_USE}') or {commanded(SELF_USE)}",
            charge=commanded(CHARGE),
            no_charge=commanded(NO_CHARGE),
            discharge=commanded(DISCHARGE),
        ),
        level_sensor=site.find("sensor.battery_*_state_of_energy") or site.find("sensor.storage_state_of_charge"),
        power_sensor=site.find("sensor.battery_*_dc_power"),
        power_is_charge=True,
    )
