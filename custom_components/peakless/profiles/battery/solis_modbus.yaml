name: Solis
integration: solis_modbus
source: {repository: Pho3niX90/solis_modbus, version: 4.2.3}
unique_id: "solis_modbus_*_{}"
entities:
  level: {platform: sensor, key: inverter_battery_soc}
  # The sensor "Battery Power Net". "Battery Power" has no sign.
  power: {platform: sensor, key: inverter_battery_power_combined}
  # The optional entities are missing under the integration's reduced poll profiles.
  dispatch_capability: {platform: sensor, key: inverter_remote_dispatch_capability, optional: true}
  charge_power: {platform: number, key: inverter_rc_force_charge_power, range: [0, 10000], optional: true}
  discharge_power: {platform: number, key: inverter_rc_force_discharge_power, range: [0, 10000], optional: true}
  # A hybrid's, or a string inverter's.
  solar_power: {platform: sensor, key: [inverter_total_dc_output, total_dc_output_power]}
  export_limit: {platform: number, key: inverter_backflow_power, range: [0, 20000]}
  # Switches are named by register and bit.
  limits_export: {platform: switch, key: "43073_4"}
prepare:
  - Set the inverter to Self-Use, allow it to charge from the grid, and turn off its own times to charge and discharge.
  - Turn off dispatch schedules and any control by SolisCloud.
  - Keep the integration's poll profile at full.
caveats:
  - A hold stops charging too, so Peakless lifts it while there is spare sun.
  - Without Remote Dispatch in the firmware, a hold is a forced charge of 0 W. Try that with **Test this device**.
battery:
  recognise: [level]
  level: level
  power: power
  power_is_charge: false
  sets_power: true
  # Some firmware ends a forced mode after 5 minutes, whatever time it was given.
  lasts_minutes: 5
  daily_writes: 96
  after_crash: Back to its own mode within about 5 minutes
  # Remote Dispatch is used where the firmware has it: it takes the mode and the power in one write, and stores neither.
  modes:
    auto:
      steps:
        - if: &has_dispatch "{{ $dispatch_capability.number == 0xAA55 }}"
          then:
            - action: solis_modbus.solis_dispatch_stop
              data: &inverter
                # The actions know an inverter on a serial link by its port.
                host: "{{ '$entry.serial_port' if '$entry.connection_type' == 'serial' else '$entry.host' }}"
                slave: "{{ '$entry.slave' | int(1) }}"
          else:
            - action: solis_modbus.solis_stop_force_charge_discharge
              data: *inverter
    no_discharge:
      steps:
        - if: *has_dispatch
          then:
            - action: solis_modbus.solis_dispatch
              data: {<<: *inverter, mode: battery_hold, failsafe_minutes: &minutes "{{ duration_s // 60 }}"}
          else:
            # The action writes the mode before the power, so the last power would be forced in between.
            - {set: charge_power, watts: 0}
            - action: solis_modbus.solis_force_battery_charge
              data: {<<: *inverter, power_watts: 0, duration_minutes: *minutes}
    charge:
      steps:
        - if: *has_dispatch
          then:
            - action: solis_modbus.solis_dispatch
              data:
                <<: *inverter
                mode: battery_charge
                # A dispatch has its own permission, which is otherwise left as the last one had it.
                allow_grid_charge: true
                power_watts: &watts "{{ power_w | int }}"
                failsafe_minutes: *minutes
          else:
            - {set: charge_power, watts: "{{ power_w }}"}
            - action: solis_modbus.solis_force_battery_charge
              data: {<<: *inverter, power_watts: *watts, duration_minutes: *minutes}
    discharge:
      steps:
        - if: *has_dispatch
          then:
            - action: solis_modbus.solis_dispatch
              data:
                <<: *inverter
                mode: battery_discharge
                power_watts: *watts
                # A dispatch has its own lowest level, which is otherwise 0%.
                soc_min: "{{ target_soc }}"
                failsafe_minutes: *minutes
          else:
            - {set: discharge_power, watts: "{{ power_w }}"}
            - action: solis_modbus.solis_force_battery_discharge
              data: {<<: *inverter, power_watts: *watts, duration_minutes: *minutes}
solar:
  recognise: [solar_power]
  power: solar_power
  limits: export
  limit:
    - {set: export_limit, watts: "{{ limit_w }}"}
    - {set: limits_export, to: "on"}
  release:
    - restore: limits_export
    - restore: export_limit
