name: SolarEdge
integration: solaredge_modbus
source: {version: "2026.12.4"}
unique_id: "*_{}"
entities:
  control_mode: {platform: select, key: storage_control_mode, usual: maximize_self_consumption}
  charge_policy: {platform: select, key: storage_ac_charge_policy}
  default_mode: {platform: select, key: storage_default_mode}
  command: {platform: select, key: storage_command_mode}
  charge_limit: {platform: number, key: charge_limit, range: [0, 1000000]}
  discharge_limit: {platform: number, key: discharge_limit, range: [0, 1000000]}
  level: {platform: sensor, key: [battery_*_state_of_energy, storage_state_of_charge]}
  power: {platform: sensor, key: battery_*_dc_power, optional: true}
  capacity: {platform: sensor, key: battery_*_rated_energy, optional: true}
  most_charge: {platform: sensor, key: battery_*_max_charge_power, optional: true}
  most_discharge: {platform: sensor, key: battery_*_max_discharge_power, optional: true}
  inverter: {platform: sensor, translation_key: inverter_status}
  dc_power: {platform: sensor, translation_key: dc_power}
  power_limit: {platform: number, key: active_power_limit, range: [0, 100]}
prepare:
  - Have any storage profile in SolarEdge's portal removed.
caveats:
  - The integration cannot set how long a command lasts, so Peakless relies on the inverter's default of an hour.
  - With several batteries on one inverter, Peakless asks for a sensor of their total power.
battery:
  recognise: [control_mode, level]
  level: level
  power: power
  power_is_charge: true
  capacity_kwh: $capacity.kwh
  charge_kw: $most_charge.watts / 1000
  discharge_kw: $most_discharge.watts / 1000
  checks:
    # Auto would either drop the owner's programme or not be self-consumption.
    - holds: $control_mode.state in ['maximize_self_consumption', 'remote_control']
      otherwise: Set `$control_mode` to *maximize self-consumption*, which is what Peakless puts back.
  sets_power: true
  lasts_minutes: 60
  renewal_is_stored: true
  after_crash: Self-consumption within an hour
  # The command and its own limit lapse, so they are written even if they seem unchanged. That limit comes before the
  # command and the other after it, so that nothing is ever forced at full power by mistake.
  modes:
    no_discharge:
      steps:
        - &remote
          - {set: control_mode, to: remote_control}
          - {set: default_mode, to: maximize_self_consumption}
        - restore: charge_policy
        - {set: discharge_limit, watts: 0, always: true}
        - {set: command, to: maximize_self_consumption, always: true}
        - &free_charge {set: charge_limit, watts: "{{ charge_w }}"}
      shown: >-
        $control_mode.state == 'remote_control' and $command.state == 'maximize_self_consumption'
        and $discharge_limit.state | float(1) == 0
    charge:
      steps:
        - *remote
        - {set: charge_policy, to: always}
        - {set: charge_limit, watts: "{{ power_w }}", always: true}
        - {set: command, to: charge_from_solar_and_grid, always: true}
        - &free_discharge {set: discharge_limit, watts: "{{ discharge_w }}"}
      shown: $control_mode.state == 'remote_control' and $command.state == 'charge_from_solar_and_grid'
    no_charge:
      steps:
        - *remote
        - restore: charge_policy
        - {set: command, to: discharge_to_minimize_import, always: true}
        - *free_charge
        - *free_discharge
      shown: $control_mode.state == 'remote_control' and $command.state == 'discharge_to_minimize_import'
    discharge:
      steps:
        - *remote
        - restore: charge_policy
        - {set: discharge_limit, watts: "{{ power_w }}", always: true}
        - {set: command, to: discharge_to_maximize_export, always: true}
        - *free_charge
      shown: $control_mode.state == 'remote_control' and $command.state == 'discharge_to_maximize_export'
    auto:
      steps:
        - if: "{{ $control_mode.state == 'remote_control' }}"
          then:
            - {set: command, to: maximize_self_consumption}
            - {set: default_mode, to: maximize_self_consumption}
            - *free_charge
            - *free_discharge
        - restore: charge_policy
        - restore: control_mode
      shown: >-
        $control_mode.state == 'maximize_self_consumption'
        or $control_mode.state == 'remote_control' and $command.state == 'maximize_self_consumption'
solar:
  caveats:
    - Curtailing limits all that the inverter gives, also from its battery. It is a share of the power on the nameplate.
  recognise: [inverter]
  # The battery is on the panels' side of the inverter, so its DC power lacks what goes into the battery.
  power: dc_power
  charging_power: power
  limits: production
  battery_power: power
  limit_number: power_limit
