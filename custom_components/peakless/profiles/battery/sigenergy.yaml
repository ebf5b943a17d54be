name: Sigenergy
integration: sigen
source: {repository: TypQxQ/Sigenergy-Local-Modbus, version: "1.2.7"}
unique_id: "*_{}"
entities:
  # A write shows with the next poll.
  remote: {platform: switch, key: plant_remote_ems_enable, usual: "off", shows_within: 15}
  command: {platform: select, key: plant_remote_ems_control_mode, comes_and_goes: true, shows_within: 15}
  # A limit that was never set reads 4,294,967 kW, which its entity cannot write.
  charge_limit:
    {platform: number, key: plant_ess_max_charging_limit, range: [0, 100], usual: max, never_own: 0, shows_within: 15}
  discharge_limit:
    platform: number
    key: plant_ess_max_discharging_limit
    range: [0, 100]
    usual: max
    never_own: 0
    shows_within: 15
  export_limit:
    {platform: number, key: plant_grid_point_maximum_export_limitation, range: [0, 100], usual: max, shows_within: 15}
  work_mode: {platform: sensor, key: plant_ems_work_mode, optional: true}
  level: {platform: sensor, key: plant_ess_soc}
  power: {platform: sensor, key: plant_ess_power}
  capacity: {platform: sensor, key: plant_ess_rated_energy_capacity, optional: true}
  rated_charge: {platform: sensor, key: plant_ess_rated_charging_power, optional: true}
  rated_discharge: {platform: sensor, key: plant_ess_rated_discharging_power, optional: true}
  inverter_power: {platform: sensor, key: plant_max_active_power, optional: true}
  panels: {platform: sensor, key: plant_photovoltaic_power}
enable_control: Turn off **Read-Only Mode** in the integration's settings for the plant.
read_only: {setting: plant_connection.read_only, value: true, default: true}
prepare:
  - Choose *Maximum Self Consumption* in Sigenergy's app.
  - >-
    Enable the plant's entities **Remote EMS**, **Remote EMS Control Mode**, **ESS Max Charging Limit** and **ESS Max
    Discharging Limit**.
caveats:
  - Older firmware ignores a hold and *no charging*. **Test this device** shows whether yours does.
  - A battery limit that you have never set is put back as the battery's rating. Raise it if you add modules.
battery:
  recognise: [level]
  level: level
  power: power
  power_is_charge: true
  capacity_kwh: $capacity.kwh
  # The batteries are often rated for more than the inverter passes.
  charge_kw: "[$rated_charge.watts, $inverter_power.watts] | min / 1000"
  discharge_kw: "[$rated_discharge.watts, $inverter_power.watts] | min / 1000"
  checks:
    - holds: $work_mode.state not in ['AI Mode', 'Time of Use', 'Full Feed-In to Grid', 'VPP Scheduling', 'Custom']
      otherwise: Choose *Maximum Self Consumption* in Sigenergy's app. The battery returns to that between commands.
  sets_power: true
  after_crash: The mode stays. Turn off Remote EMS, and raise both limits.
  # A mode's own limit comes before its command and the other after it, so that nothing is ever forced at full power.
  # Since version 2.9 of Sigenergy's protocol the limits count in every mode; before, only in a forced one. A hold does
  # not use the discharge cut-off, since one above the level makes the battery charge from the grid.
  modes:
    no_discharge:
      steps:
        - {set: discharge_limit, watts: 0}
        - {set: remote, to: true}
        - {set: command, to: Maximum Self Consumption}
        # The protocol allows no limit above the rating, so that stands in for one that was never set.
        - &free_charge
          if: "{{ $charge_limit.own <= $charge_limit.max or $rated_charge.watts == 0 }}"
          then:
            - restore: charge_limit
          else:
            - if: "{{ $charge_limit.watts < $rated_charge.watts }}"
              then:
                - {set: charge_limit, watts: "{{ $rated_charge.watts }}"}
      shown: $command.state == 'Maximum Self Consumption' and $discharge_limit.state | float(1) == 0
    charge:
      steps:
        - {set: charge_limit, watts: "{{ power_w }}"}
        - {set: remote, to: true}
        - {set: command, to: Command Charging (PV First)}
        - &free_discharge
          if: "{{ $discharge_limit.own <= $discharge_limit.max or $rated_discharge.watts == 0 }}"
          then:
            - restore: discharge_limit
          else:
            - if: "{{ $discharge_limit.watts < $rated_discharge.watts }}"
              then:
                - {set: discharge_limit, watts: "{{ $rated_discharge.watts }}"}
      shown: $remote.state == 'on' and $command.state == 'Command Charging (PV First)'
    no_charge:
      steps:
        - {set: charge_limit, watts: 0}
        - {set: remote, to: true}
        - {set: command, to: Maximum Self Consumption}
        - *free_discharge
      shown: $command.state == 'Maximum Self Consumption' and $charge_limit.state | float(1) == 0
    discharge:
      steps:
        - {set: discharge_limit, watts: "{{ power_w }}"}
        - {set: remote, to: true}
        - {set: command, to: Command Discharging (PV First)}
        - *free_charge
      shown: $remote.state == 'on' and $command.state == 'Command Discharging (PV First)'
    auto:
      steps:
        # The inverter would take up the last command again as soon as remote control is next turned on.
        - if: "{{ $remote.state == 'on' }}"
          then:
            - {set: command, to: Maximum Self Consumption}
        - *free_charge
        - *free_discharge
        - restore: remote
      shown: $remote.state == 'off' or $command.state == 'Maximum Self Consumption'
solar:
  caveats:
    - An export limit that you have never set is put back as 100 kW.
    - Curtailing may not reach panels on another brand's inverter, though they count in the panels' power.
  power: panels
  rated_kw: $inverter_power.watts / 1000
  limit:
    - {set: export_limit, watts: "{{ limit_w }}"}
  release:
    - restore: export_limit
