name: Indevolt
integration: indevolt
source: {version: "2026.12.4"}
entities:
  energy_mode:
    {platform: select, translation_key: energy_mode, usual: self_consumed_prioritized, never_own: [real_time_control]}
  standby: {platform: button, translation_key: stop}
  # The second generation has these four. The first has only the sensor below them.
  grid_charging: {platform: switch, translation_key: grid_charging, optional: true, usual: "off"}
  input_limit: {platform: number, translation_key: inverter_input_limit, optional: true, range: [100, 10800]}
  output_limit: {platform: number, translation_key: max_ac_output_power, optional: true, range: [0, 10800]}
  lowest_setting: {platform: number, translation_key: discharge_limit, optional: true, range: [0, 100]}
  lowest_reading: {platform: sensor, translation_key: discharge_limit, optional: true}
  level: {platform: sensor, translation_key: battery_soc}
  power: {platform: sensor, translation_key: battery_power}
  capacity: {platform: sensor, translation_key: rated_capacity, optional: true}
  panels: {platform: sensor, translation_key: dc_output_power}
caveats:
  - A hold stops charging too, so Peakless lifts it while there is spare sun.
battery:
  recognise: [energy_mode]
  level: level
  power: power
  capacity_kwh: $capacity.kwh
  charge_kw: $input_limit.watts / 1000
  discharge_kw: $output_limit.watts / 1000
  sets_power: true
  checks:
    - holds: $energy_mode.state != 'charge_discharge_schedule'
      otherwise: Set `$energy_mode` to *Self-consumed prioritized*, which is what Peakless puts back.
  after_crash: A charge or discharge ends at its planned level; the battery then waits
  modes:
    auto:
      steps:
        - restore: grid_charging
        - restore: energy_mode
      shown: $energy_mode.state == 'self_consumed_prioritized'
    no_discharge:
      steps:
        - &take_control {set: energy_mode, to: real_time_control}
        - press: standby
        - restore: grid_charging
    charge:
      steps:
        - *take_control
        - action: indevolt.charge
          data:
            device_id: $device
            power: "{{ power_w | int }}"
            # Both actions refuse a target below 5%, or below the owner's discharge limit.
            target_soc: &target "{{ [target_soc | round, 5, $lowest_setting.number, $lowest_reading.number] | max | int }}"
        # Last, so that the power is already set when the grid is let in.
        - {set: grid_charging, to: "on"}
    discharge:
      steps:
        - *take_control
        - action: indevolt.discharge
          data: {device_id: $device, power: "{{ power_w | int }}", target_soc: *target}
        - restore: grid_charging
solar:
  power: panels
