name: Marstek Venus
integration: marstek_modbus
source: {repository: ViperRNMC/marstek_venus_modbus, version: 2026.6.4}
unique_id: "*_{}"
entities:
  # All controls but the work mode are disabled by default.
  remote_control: {platform: switch, key: rs485_control_mode}
  force_mode: {platform: select, key: force_mode}
  charge_power: {platform: number, key: set_charge_power, range: [0, 2500]}
  discharge_power: {platform: number, key: set_discharge_power, range: [0, 2500]}
  work_mode: {platform: select, key: user_work_mode, usual: anti_feed}
  charge_limit: {platform: number, key: max_charge_power, range: [0, 2500], optional: true, usual: max, never_own: [0]}
  discharge_limit: {platform: number, key: max_discharge_power, range: [0, 2500], optional: true}
  level: {platform: sensor, key: battery_soc}
  power: {platform: sensor, key: battery_power}
  capacity: {platform: sensor, key: battery_total_energy, optional: true}
prepare:
  - Choose self-consumption in Marstek's app. Its AI mode looks the same to Home Assistant, and would be replaced.
  - Enable the entity for the maximum charge power too, if Peakless may keep the battery from charging.
caveats:
  - A hold stops charging too, so Peakless lifts it while there is spare sun.
  - Some firmware drops remote control by itself. Peakless then sends the mode again.
battery:
  recognise: [level]
  checks:
    - holds: $work_mode.state == 'anti_feed'
      otherwise: Choose self-consumption in Marstek's app first. Peakless returns the battery to that mode.
  level: level
  power: power
  power_is_charge: true
  capacity_kwh: $capacity.kwh
  # The owner's limits, which are 800 W for a battery on an ordinary socket.
  charge_kw: $charge_limit.watts / 1000
  discharge_kw: $discharge_limit.watts / 1000
  sets_power: true
  after_crash: The mode stays
  modes:
    auto:
      steps:
        - &end_remote_control
          if: "{{ $remote_control.state != 'off' }}"
          then:
            # Otherwise the old command would run again for a moment when remote control is next switched on.
            - {set: force_mode, to: standby}
            # Some firmware leaves remote control only when a work mode is written, even the one that it shows.
            - {restore: work_mode, always: true}
            - {set: remote_control, to: "off"}
        - restore: charge_limit
      shown: $remote_control.state == 'off' and $charge_limit.state | float(1) > 0
    # The command's registers take a write only under remote control. Their entities show a write even if it failed.
    no_discharge:
      steps:
        - {set: remote_control, to: "on"}
        - {set: force_mode, to: standby, always: true}
        - restore: charge_limit
      shown: $remote_control.state == 'on' and $force_mode.state == 'standby'
    charge:
      steps:
        - {set: remote_control, to: "on"}
        - {set: charge_power, watts: "{{ power_w }}", always: true}
        - {set: force_mode, to: charge, always: true}
        - restore: charge_limit
      shown: $remote_control.state == 'on' and $force_mode.state == 'charge'
    no_charge:
      needs: [charge_limit]
      steps:
        - {set: charge_limit, watts: 0}
        - *end_remote_control
      shown: $remote_control.state == 'off' and $charge_limit.state | float(1) == 0
    discharge:
      steps:
        - {set: remote_control, to: "on"}
        - {set: discharge_power, watts: "{{ power_w }}", always: true}
        - {set: force_mode, to: discharge, always: true}
        - restore: charge_limit
      shown: $remote_control.state == 'on' and $force_mode.state == 'discharge'
