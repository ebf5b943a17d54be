name: Growatt MIN over the cloud
integration: growatt_server
source: {version: "2026.12.4"}
entities:
  charge_limit: {platform: number, translation_key: battery_charge_power_limit, range: [0, 100], usual: max}
  discharge_limit:
    {platform: number, translation_key: battery_discharge_power_limit, range: [0, 100], usual: max, never_own: [0]}
  grid_charging: {platform: switch, translation_key: ac_charge, usual: "off"}
  level: {platform: sensor, translation_key: tlx_statement_of_charge}
  power: {platform: sensor, translation_key: tlx_battery_1_discharge_w}
  charging_power: {platform: sensor, translation_key: tlx_battery_1_charge_w}
  panels: {platform: sensor, translation_key: tlx_internal_wattage}
enable_control: Add the Growatt integration with an API token. With a username and password it can only read.
prepare:
  - Turn off all time segments in the Growatt app. Peakless overwrites the ninth, and the others would overlap it.
  - Enter the inverter's full charging and discharging power, because Peakless sets a percentage of it.
caveats:
  - Growatt's cloud is read every 5 minutes, so Peakless sees late what the battery does.
  - Commands go through the internet. While it is down, the inverter stays as it is.
  - The power is that of the first battery input only.
battery:
  recognise: [discharge_limit, level]
  level: level
  power: power
  charging_power: charging_power
  sets_power: true
  checks:
    # The integration gives every MIN inverter these entities.
    - holds: $level.number > 0
      otherwise: This inverter shows no battery. If it has one, wait until `$level` is above 0.
  after_crash: The mode stays
  # A time segment repeats daily, so a short one would not lapse either. Each mode ends the last one before it gives
  # back that one's limit, and sets its own limit before it begins.
  modes:
    auto:
      steps:
        - &end_segment
          action: growatt_server.update_time_segment
          data:
            device_id: $device
            segment_id: 9
            batt_mode: load_first
            start_time: "00:00"
            end_time: "00:00"
            enabled: false
        - restore: grid_charging
        - restore: charge_limit
        - restore: discharge_limit
    no_discharge:
      steps:
        # Battery first would hold it too, but gives it the sun while the home imports.
        - {set: discharge_limit, to: 0}
        - *end_segment
        - restore: grid_charging
        - restore: charge_limit
    charge:
      steps:
        - {set: charge_limit, to: "{{ [(100 * power_w / charge_w) | int, 1] | max }}"}
        - {set: grid_charging, to: "on"}
        - action: growatt_server.update_time_segment
          data:
            device_id: $device
            segment_id: 9
            batt_mode: battery_first
            start_time: "00:00"
            end_time: "23:59"
            enabled: true
        - restore: discharge_limit
    discharge:
      steps:
        - {set: discharge_limit, to: "{{ [(100 * power_w / discharge_w) | int, 1] | max }}"}
        - action: growatt_server.update_time_segment
          data:
            device_id: $device
            segment_id: 9
            batt_mode: grid_first
            start_time: "00:00"
            end_time: "23:59"
            enabled: true
        - restore: grid_charging
        - restore: charge_limit
solar:
  power: panels
