name: Sungrow SH
# The package's readings are Modbus sensors, and its controls are templates that write a register and read it again.
integration: [template, modbus]
source: {repository: mkaiser/Sungrow-SHx-Inverter-Modbus-Home-Assistant, version: 63beec6 of 2026-05-04}
unique_id: "{}"
entities:
  ems_mode: {platform: select, key: uid_ems_mode, usual: Self-consumption mode (default), shows_within: 15}
  command: {platform: select, key: uid_battery_forced_charge_discharge, usual: Stop (default), shows_within: 15}
  # The highest value of these three is the owner's `sungrow_modbus_battery_max_power`.
  forced_power:
    {platform: number, key: uid_battery_forced_charge_discharge_power, range: [0, 5000], usual: 0, shows_within: 15}
  charge_limit:
    platform: number
    key: uid_battery_max_charge_power
    range: [10, 5000]
    usual: max
    never_own: 10
    shows_within: 15
  discharge_limit:
    platform: number
    key: uid_battery_max_discharge_power
    range: [10, 5000]
    usual: max
    never_own: 10
    shows_within: 15
  level: {platform: sensor, key: sg_battery_level}
  power: {platform: sensor, key: sg_battery_power}
  capacity: {platform: sensor, key: uid_battery_capacity_high_precision, optional: true}
  lowest: {platform: sensor, key: uid_sg_battery_min_soc, optional: true}
  highest: {platform: sensor, key: uid_sg_battery_max_soc, optional: true}
  panels: {platform: sensor, key: sg_total_dc_power}
  rating: {platform: sensor, key: sg_inverter_rated_output, optional: true}
  export_limit: {platform: number, key: uid_export_power_limit, range: [0, 10000], shows_within: 15}
  limits_export: {platform: switch, key: sg_export_power_limit_switch, shows_within: 15}
enable_control: Update `modbus_sungrow.yaml` to a version of 2026 or later.
prepare:
  - Use `modbus_sungrow.yaml` of 2026 or later, with your battery's power in `sungrow_modbus_battery_max_power`.
  - Leave **EMS mode** at *Self-consumption mode*.
caveats:
  - The package's files for several inverters are not recognised.
  - A hold limits the discharge to 10 W, which may also keep the battery from supplying backup power.
  - After a hold or *no charging*, a power limit above `sungrow_modbus_battery_max_power` is put back as that value.
battery:
  recognise: [level]
  level: level
  power: power
  # The level runs from 0 to 100% between the inverter's own lowest and highest.
  capacity_kwh: $capacity.kwh * ($highest.number - $lowest.number) / 100
  # A limit of 10 W is a hold that was left behind, and tells no rating.
  charge_kw: >-
    [$charge_limit.watts, $charge_limit.max_watts] | min / 1000 if $charge_limit.watts > 10 else 0
  discharge_kw: >-
    [$discharge_limit.watts, $discharge_limit.max_watts] | min / 1000 if $discharge_limit.watts > 10 else 0
  checks:
    - holds: $ems_mode.state == 'Self-consumption mode (default)'
      otherwise: Set `$ems_mode` to *Self-consumption mode*, which is what Peakless puts back.
  sets_power: true
  after_crash: The mode stays
  # 10 W is the lowest limit that the inverter takes. Both directions share one forced power, so the other direction is
  # stopped before that changes.
  modes:
    charge:
      steps:
        - if: "{{ $command.state != 'Forced charge' }}"
          then: &stop {set: command, to: Stop (default)}
        - &force
          - {set: forced_power, watts: "{{ power_w }}"}
          # Only a limit that a mode has lowered is put back: the owner's may be higher than its entity can write.
          - &free_charge
            if: "{{ $charge_limit.watts <= 10 }}"
            then: {restore: charge_limit}
          - &free_discharge
            if: "{{ $discharge_limit.watts <= 10 }}"
            then: {restore: discharge_limit}
          - {set: ems_mode, to: Forced mode}
        - {set: command, to: Forced charge}
      shown: $ems_mode.state == 'Forced mode' and $command.state == 'Forced charge'
    discharge:
      steps:
        - if: "{{ $command.state != 'Forced discharge' }}"
          then: *stop
        - *force
        - {set: command, to: Forced discharge}
      shown: $ems_mode.state == 'Forced mode' and $command.state == 'Forced discharge'
    no_discharge:
      steps:
        - {set: discharge_limit, watts: 10}
        - &unforced
          - *stop
          - {set: ems_mode, to: Self-consumption mode (default)}
        - *free_charge
      shown: $ems_mode.state == 'Self-consumption mode (default)' and $discharge_limit.watts == 10
    no_charge:
      steps:
        - {set: charge_limit, watts: 10}
        - *unforced
        - *free_discharge
      shown: $ems_mode.state == 'Self-consumption mode (default)' and $charge_limit.watts == 10
    auto:
      steps:
        - *unforced
        - *free_charge
        - *free_discharge
        - restore: forced_power
      shown: $ems_mode.state == 'Self-consumption mode (default)'
solar:
  power: panels
  rated_kw: $rating.watts / 1000
  limit:
    - {set: limits_export, to: true}
    - {set: export_limit, watts: "{{ limit_w }}"}
  release:
    - restore: export_limit
    - restore: limits_export
