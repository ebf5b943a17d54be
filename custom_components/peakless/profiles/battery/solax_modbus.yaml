name: SolaX hybrid
integration: solax_modbus
source: {repository: wills106/homeassistant-solax-modbus, version: "2026.08.2"}
manufacturer: SolaX*
unique_id: "*{}"
entities:
  control: {platform: select, key: _remotecontrol_power_control, usual: Disabled}
  setpoint: {platform: number, key: _remotecontrol_active_power, range: [-30000, 30000], usual: 0}
  duration: {platform: number, key: _remotecontrol_duration, range: [0, 28800], usual: 20}
  repeat_for: {platform: number, key: _remotecontrol_autorepeat_duration, range: [0, 172800], usual: 0}
  trigger: {platform: button, key: _remotecontrol_trigger}
  # The select only holds what the trigger is to send. This sensor is read from the inverter.
  active_control: {platform: sensor, key: _modbus_power_control, optional: true}
  work_mode: {platform: select, key: _charger_use_mode, usual: Self Use Mode}
  parallel: {platform: select, key: _parallel_setting, usual: Free, optional: true}
  # An id is the hub's name and the key. Four sensors in Wh end alike, with bms, bms_2, chargeable or remaining before
  # it. The first pattern has the default name, and the others take any name that does not end as those do.
  level:
    platform: sensor
    key:
      - SolaX_battery_capacity
      - "[!s2eg]_battery_capacity"
      - "[!m]s_battery_capacity"
      - "[!_]2_battery_capacity"
      - "[!l]e_battery_capacity"
      - "[!n]g_battery_capacity"
  # Inverters in parallel have several that end so, and their owner is asked which.
  power: {platform: sensor, key: _battery_power_charge}
  panels: {platform: sensor, key: _pv_power_total}
  export_limit: {platform: number, key: _export_control_user_limit, range: [0, 6000], optional: true}
prepare:
  - Leave the inverter in *Self Use Mode*.
  - Set **Lock State** to *Unlocked*, also after the inverter has been without power.
  - Keep the integration's polling intervals at 30 seconds or less, since it repeats a command with each poll.
caveats:
  - The battery can be run only on Gen4 and Gen5 inverters.
  - Outside self-consumption the integration steers the battery, so it follows the home's use only with each poll.
  - Near full, a hold lets about 150 W out of the battery, to keep the panels running.
battery:
  recognise: [trigger]
  level: level
  power: power
  power_is_charge: true
  checks:
    - holds: $work_mode.state == 'Self Use Mode'
      otherwise: Set `$work_mode` to *Self Use Mode*, which is what the inverter returns to between commands.
    - holds: $parallel.state != 'Slave'
      otherwise: This inverter follows another and takes no commands. Add the master instead.
  sets_power: true
  lasts_minutes: 10
  daily_writes: 96
  after_crash: Self-consumption after about a minute
  # The inverter follows a command for `duration`, and stores nothing. The integration sends it again with each poll
  # until `repeat_for` is over, and takes up a new value at once: so the power is set before the mode.
  modes:
    no_discharge:
      steps:
        - {set: control, to: Enabled No Discharge}
        - &send
          - {set: duration, to: 60}
          - {set: repeat_for, to: 600}
          - press: trigger
      shown: $control.state == 'Enabled No Discharge' and $active_control.state != 'Disabled'
    charge:
      steps:
        - {set: setpoint, watts: "{{ power_w }}"}
        - {set: control, to: Enabled Battery Control}
        - *send
      shown: >-
        $control.state == 'Enabled Battery Control' and $setpoint.number >= 0
        and $active_control.state != 'Disabled'
    no_charge:
      steps:
        - {set: control, to: Enabled Feedin Priority}
        - *send
      shown: $control.state == 'Enabled Feedin Priority' and $active_control.state != 'Disabled'
    discharge:
      steps:
        - {set: setpoint, watts: "{{ -power_w }}"}
        - {set: control, to: Enabled Battery Control}
        - *send
      shown: >-
        $control.state == 'Enabled Battery Control' and $setpoint.number < 0
        and $active_control.state != 'Disabled'
    auto:
      steps:
        - {set: control, to: Disabled}
        - press: trigger
        - restore: setpoint
        - restore: duration
        - restore: repeat_for
      shown: $control.state == 'Disabled' or $active_control.state == 'Disabled'
solar:
  caveats:
    - Curtailing changes the export limit, which is stored in the inverter and stays if Home Assistant stops.
  power: panels
  limit_number: export_limit
