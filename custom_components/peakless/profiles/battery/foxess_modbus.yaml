name: FoxESS
integration: foxess_modbus
# The release's tag. The manifest in the repository always says 0.0.0.
source: {repository: nathanmarlor/foxess_modbus, version: 1.16.0b2}
# A prefix of the owner's may stand before the key.
unique_id: "foxess_modbus*_{}"
entities:
  work_mode: {platform: select, key: work_mode, usual: Self Use, never_own: [Back-up, Force Charge, Force Discharge]}
  # These two live in Home Assistant and are in kW, up to the model's rating. Models that cannot be forced lack them.
  charge_power: {platform: number, key: force_charge_power, range: [0, 5], optional: true, usual: max}
  discharge_power: {platform: number, key: force_discharge_power, range: [0, 5], optional: true, usual: max}
  # It has no usual value: the integration shows a setting above 50 A as unknown, and that has to be left alone.
  charge_current: {platform: number, key: max_charge_current, range: [0, 50], optional: true, never_own: [0]}
  # Models with two battery inputs number their levels.
  level: {platform: sensor, key: [battery_soc, battery_soc_1]}
  power: {platform: sensor, key: invbatpower}
  solar_power: {platform: sensor, key: pv_power_now}
  export_limit: {platform: number, key: export_power_limit, range: [0, 99999], optional: true}
enable_control: Connect through the inverter's RS485 port. The LAN port of an H1 or AC1 does not give the work mode.
prepare:
  - Set the work mode to Self Use, and turn off the charge periods and the mode scheduler in Fox's app.
caveats:
  - A hold is the work mode Back-up, in which the sun may charge the battery before it supplies the home.
  - The panels supply part of a forced discharge, and add to a forced charge.
  - With two batteries on one inverter, Peakless goes by the level of the first.
  - The EVO's battery cannot be run, since the integration does not give its level.
battery:
  recognise: [level]
  checks:
    - holds: $work_mode.state == 'Self Use'
      otherwise: Set the inverter's work mode to Self Use first. Peakless returns it to that mode.
  level: level
  power: power
  power_is_charge: false
  sets_power: true
  # The integration renews a forced mode with each poll. It also stores a work mode for the inverter to fall back on.
  after_crash: Forcing ends within a minute, in Back-up or Feed-in First. Other modes stay.
  modes:
    auto:
      steps:
        - restore: work_mode
        - restore: charge_current
        - restore: charge_power
        - restore: discharge_power
      shown: $work_mode.state in ['Self Use', 'Feed-in First', 'Peak Shaving'] and $charge_current.state | float(1) > 0
    no_discharge:
      steps:
        - {set: work_mode, to: Back-up}
        - restore: charge_current
      shown: $work_mode.state == 'Back-up'
    charge:
      needs: [charge_power]
      steps:
        - {set: charge_power, watts: "{{ power_w }}"}
        - {set: work_mode, to: Force Charge}
        - restore: charge_current
      shown: $work_mode.state == 'Force Charge'
    no_charge:
      # Not Feed-in First, in which some models stop covering the home.
      needs: [charge_current]
      steps:
        - {set: charge_current, to: 0}
        - {set: work_mode, to: Self Use}
      shown: $work_mode.state == 'Self Use' and $charge_current.state | float(1) == 0
    discharge:
      needs: [discharge_power]
      steps:
        - {set: discharge_power, watts: "{{ power_w }}"}
        - {set: work_mode, to: Force Discharge}
        - restore: charge_current
      shown: $work_mode.state == 'Force Discharge'
solar:
  caveats:
    - Only the H3 Smart and the KH with recent firmware can curtail their panels.
  recognise: [solar_power]
  checks:
    # These have the sensor too.
    - holds: device_attr('$device', 'model') | string is not search('AC[13]-')
      otherwise: This inverter has no input for panels.
  power: solar_power
  rated_kw: $discharge_power.max_watts / 1000
  limits: export
  limit_number: export_limit
