name: Victron GX
integration: victron_gx
source: {version: "2026.12.4"}
unique_id: "*_{}"
entities:
  force_charge: {platform: switch, key: hub4_force_charge}
  discharge_limit: {platform: number, key: hub4_max_discharge_power, usual: -1, range: [-1, 1000000]}
  charge_limit: {platform: number, key: hub4_max_charge_power, usual: -1, range: [-1, 1000000], optional: true}
  dc_panels: {platform: sensor, key: system_dc_pv_power, usual: 0, optional: true}
  level: {platform: sensor, key: system_dc_battery_soc}
  power: {platform: sensor, key: system_dc_battery_power}
enable_control: The system needs ESS, with a Multi or a Quattro.
prepare:
  - Put ESS in an *optimized* mode. Turn off Dynamic ESS and scheduled charging, which use the same overrides.
caveats:
  - While it is held, the battery covers a passing cloud until the next renewal.
  - On firmware without a limit on charging, it charges at full power.
battery:
  recognise: [force_charge, level]
  level: level
  power: power
  power_is_charge: true
  sets_power: charge_limit
  # The lapse is reported for force charge, and assumed for the limits.
  lasts_minutes: 5
  daily_writes: 96
  after_crash: Normal ESS within about five minutes
  # These are the overrides that the GX device's own charge schedules use. They are not stored, and -1 lifts a limit.
  # The limits are on the inverter, and solar chargers are on the battery's side of it. 1 W and 50 W are the lowest
  # limits that Victron's own controllers set: at 0 W the inverter could not feed in surplus solar power.
  # There is no discharge, since a number entity cannot clear the override of the grid setpoint, and no no_charge, since
  # overrides do not stop solar chargers.
  modes:
    charge:
      steps:
        - {set: charge_limit, watts: "{{ [50, power_w - $dc_panels.watts] | max }}", always: true}
        - {set: force_charge, to: on, always: true}
        - &free_discharge {set: discharge_limit, watts: -1, always: true}
      shown: $force_charge.state == 'on'
    no_discharge:
      steps:
        - {set: discharge_limit, watts: "{{ [1, $dc_panels.watts] | max }}", always: true}
        - &unforced
          - {set: force_charge, to: off, always: true}
          - {set: charge_limit, watts: -1, always: true}
      shown: $force_charge.state == 'off' and $discharge_limit.state | float(-1) >= 0
    auto:
      steps: [*unforced, *free_discharge]
      shown: $force_charge.state == 'off' and $discharge_limit.state != 'unavailable'
