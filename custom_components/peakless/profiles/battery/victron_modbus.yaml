name: Victron over Modbus
integration: victron
source: {repository: sfstar/hass-victron, version: 3d3ec1e of 2026-02-07}
# An id is the Modbus unit and the key. The system's entities are on unit 100, and may appear again on unit 0.
unique_id: "{}"
entities:
  minimum: {platform: number, key: 100_settings_ess_batterylife_minimumsoc, range: [0, 100], usual: 20, never_own: 100}
  ess_state: {platform: select, key: 100_settings_ess_batterylife_state, usual: BL_DISABLED}
  level: {platform: sensor, key: 100_system_battery_soc}
  power: {platform: sensor, key: 100_system_battery_power}
  # No sensor adds these up, so each solar charger and each PV inverter is an array of its own.
  # A charger's older register ends at 6,553 W.
  panels:
    platform: sensor
    key: ["*_solarcharger_yield_power_uint32", "*_solarcharger_yield_power", "*_pvinverter_power_total"]
enable_control: Turn on **Enable write support** in the integration's options.
read_only: {setting: advanced, value: false, default: false}
prepare:
  - Set ESS to *Optimized (without BatteryLife)*, and turn off Dynamic ESS and scheduled charging.
caveats:
  - Home Assistant's own Victron GX integration suits Peakless better, since its commands lapse and set the power.
  - Charging runs at the charger's full power, and does not start above about 95%.
  - A hold keeps the level at which it began. What the sun adds to that can still be used.
battery:
  recognise: [minimum, level]
  level: level
  power: power
  power_is_charge: true
  checks:
    # BatteryLife has a limit of its own, which would not come down with the minimum.
    - holds: $ess_state.state in ['BL_DISABLED', 'BL_DISABLED_LOW_SOC', 'BL_DISABLED_LOC_SOC_RECHARGE']
      otherwise: Set ESS to *Optimized (without BatteryLife)* on the GX device.
  after_crash: The mode stays. Reset the minimum SoC on the GX device.
  # Only the minimum level is used. The integration writes a negative number 1 too low, so neither a negative grid
  # setpoint nor the -1 of "no limit" could be put back.
  modes:
    no_discharge:
      steps:
        # A plain action, since `set` would round to the slider's step of 5 points.
        - variables: {held: "{{ [[target_soc | int, 99] | min, $minimum.own] | max }}"}
        - if: "{{ $minimum.number != held }}"
          then:
            - {action: number.set_value, target: {entity_id: $minimum}, data: {value: "{{ held }}"}}
    charge:
      # ESS charges from the grid once the level is 5 points below its minimum.
      steps:
        - {set: minimum, to: 100}
    auto:
      steps:
        - restore: minimum
solar:
  power: panels
