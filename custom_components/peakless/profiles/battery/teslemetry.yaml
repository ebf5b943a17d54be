name: Tesla Powerwall with Teslemetry
integration: teslemetry
source: {version: "2026.12.4"}
since: "2026.12"
unique_id: "*-{}"
entities:
  reserve: {platform: number, key: backup_reserve_percent}
  level: {platform: sensor, key: percentage_charged}
  power: {platform: sensor, key: battery_power}
  panels: {platform: sensor, key: solar_power, optional: true}
  house: {platform: sensor, key: load_power, optional: true}
prepare:
  - Put the Powerwall in *self-consumption*, and pair its gateway with Teslemetry, or the first command fails.
caveats:
  - A hold stops both directions. Each renewal chooses between that and normal operation, so the battery may move the wrong
    way for up to ten minutes.
battery:
  recognise: [reserve]
  level: level
  power: power
  sets_power: true
  lasts_minutes: 20
  daily_writes: 96
  after_crash: Normal operation within 20 minutes
  # A dispatch is positive for discharging, and changes no setting.
  modes:
    auto:
      steps:
        - &resume {action: teslemetry.resume_battery_operation, data: {device_id: $device}}
    no_discharge:
      steps:
        - if: "{{ is_number($panels.state) and is_number($house.state) and $panels.watts > $house.watts }}"
          then: [*resume]
          else:
            - &hold
              action: teslemetry.dispatch_battery_power
              data: {device_id: $device, power: 0, duration: "{{ duration_s }}"}
    charge:
      steps:
        - action: teslemetry.dispatch_battery_power
          data: {device_id: $device, power: "{{ -([power_w, 100000] | min) }}", duration: "{{ duration_s }}"}
    no_charge:
      steps:
        - if: "{{ is_number($panels.state) and is_number($house.state) and $house.watts > $panels.watts }}"
          then: [*resume]
          else: [*hold]
    discharge:
      steps:
        - action: teslemetry.dispatch_battery_power
          data: {device_id: $device, power: "{{ [power_w, 100000] | min }}", duration: "{{ duration_s }}"}
solar:
  shares_inverter: false
  power: panels
