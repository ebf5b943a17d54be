name: Deye and Sunsynk hybrid
integration: solarman
source: {repository: davidrapan/ha-solarman, version: ac1d88b of 2026-05-03}
# The integration's definitions for one phase and for three name these entities alike, and call a Sunsynk a Deye.
manufacturer: Deye
entities:
  timer: {platform: select, translation_key: time_of_use, usual: Week, never_own: Disabled}
  work_mode: {platform: select, translation_key: work_mode, usual: Zero Export To CT, never_own: Export First}
  grid_charging: {platform: switch, translation_key: battery_grid_charging}
  grid_current: {platform: number, translation_key: battery_grid_charging_current, range: [0, 240]}
  grid_start: {platform: number, translation_key: battery_grid_charging_start, range: [0, 100]}
  # These protect the battery, so no usual value stands in for the owner's. One that is 0 A is left alone.
  charge_current:
    {platform: number, translation_key: battery_max_charging_current, range: [0, 240], never_own: 0, optional: true}
  discharge_current:
    {platform: number, translation_key: battery_max_discharging_current, range: [0, 240], never_own: 0, optional: true}
  voltage: {platform: sensor, translation_key: battery_voltage, usual: 50}
  level: {platform: sensor, translation_key: battery}
  power: {platform: sensor, translation_key: battery_power}
  panels: {platform: sensor, translation_key: pv_power}
  export_limit: {platform: number, translation_key: export_surplus_power, range: [0, 12000], optional: true}
prepare:
  - Set **Time of Use** to *Week*, with all six programmes at your lowest level and without grid charging.
  - Set **Work Mode** to *Zero Export To CT* or *Zero Export To Load*, as your installer has wired it.
caveats:
  - Every mode is a setting that is stored in the inverter, and stays if Home Assistant stops.
  - The inverter is set in whole amps. With a high-voltage battery, one amp is several hundred watts.
  - With batteries on both inputs of a high-voltage inverter, it may run at twice the planned power.
  - A forced discharge stops at the programme's level. While it lasts, its power is also all that backup can draw.
  - A change on the inverter's own screen takes up to 5 minutes to show.
battery:
  recognise: [timer]
  level: level
  power: power
  checks:
    # Other days leave the battery idle for part of the week. And Enabled, once turned off, comes back without its days.
    - holds: $timer.state == 'Week'
      otherwise: Set `$timer` to *Week*, so that the battery covers the home on every day.
    - holds: $work_mode.state in ['Zero Export To CT', 'Zero Export To Load']
      otherwise: >-
        Set `$work_mode` to *Zero Export To CT* or *Zero Export To Load*, as your installer has wired it. In *Export
        First* the battery empties into the grid.
  sets_power: true
  after_crash: The mode stays. Reset it on the inverter.
  # Without its timer the inverter keeps the battery for a power cut, and fills it from the grid if that is allowed. A
  # hold by the discharge current would leave the home without backup.
  modes:
    charge:
      steps:
        - &stop_selling
          - restore: work_mode
          - restore: discharge_current
        - {set: grid_current, to: "{{ (power_w / $voltage.number) | int if $voltage.number > 0 else 0 }}"}
        - {set: grid_start, to: "{{ target_soc }}"}
        - {set: grid_charging, to: true}
        - {set: timer, to: Disabled}
        - restore: charge_current
      shown: $timer.state == 'Disabled' and $grid_charging.state == 'on'
    no_discharge:
      steps:
        - {set: grid_charging, to: false}
        - {set: timer, to: Disabled}
        - *stop_selling
        - restore: charge_current
      shown: $timer.state == 'Disabled'
    discharge:
      needs: discharge_current
      steps:
        # Never above the owner's limit, and never 0 A, which would leave no backup at all.
        - set: discharge_current
          to: "{{ clamp((power_w / $voltage.number) | int if $voltage.number > 0 else 1, 1, $discharge_current.own) }}"
        - &stop_buying
          - restore: timer
          - restore: grid_charging
          - restore: grid_start
          - restore: grid_current
        - {set: work_mode, to: Export First}
        - restore: charge_current
      shown: $work_mode.state == 'Export First'
    no_charge:
      needs: charge_current
      steps:
        - {set: charge_current, to: 0}
        - *stop_selling
        - *stop_buying
      shown: $charge_current.state | float(1) == 0
    auto:
      steps:
        - *stop_selling
        - *stop_buying
        - restore: charge_current
      shown: $timer.state not in ['unavailable', 'unknown']
solar:
  power: panels
  limit_number: export_limit
