name: E3/DC
integration: e3dc_rscp
source: {repository: torbennehmer/hacs-e3dc, version: 4.0.0-beta.1}
unique_id: "*_{}"
entities:
  # What the integration repeats every 10 seconds: 0 nothing, 1 idle, 2 discharge, 3 charge, 4 charge from the grid.
  # It does not tell what the unit does, so no mode is read back from it.
  power_mode: {platform: sensor, key: set-power-mode, usual: "0"}
  level: {platform: sensor, key: soc}
  # The one sensor with a sign is disabled by default.
  discharging: {platform: sensor, key: battery-discharge}
  charging: {platform: sensor, key: battery-charge}
  capacity: {platform: sensor, key: system-battery-installed-capacity, optional: true}
  charge_rating: {platform: sensor, key: system-battery-charge-max, optional: true}
  discharge_rating: {platform: sensor, key: system-battery-discharge-max, optional: true}
  solar_power: {platform: sensor, key: solar-production}
  # Disabled by default.
  inverter_rating: {platform: sensor, key: system-ac-maxpower, optional: true}
prepare:
  - Turn off the unit's own planning, such as weather-regulated charging and idle periods.
caveats:
  - A hold stops charging too, so Peakless lifts it while there is spare sun.
  - The battery can rest for half a minute before it covers the home again.
battery:
  recognise: [power_mode]
  level: level
  power: discharging
  charging_power: charging
  power_is_charge: false
  capacity_kwh: $capacity.kwh
  charge_kw: $charge_rating.watts / 1000
  discharge_kw: $discharge_rating.watts / 1000
  sets_power: true
  # The unit does not store a power mode. Its power limits are stored, which is why no mode uses them.
  daily_writes: 96
  after_crash: Back to auto within about 30 seconds
  modes:
    auto:
      steps:
        # Mode 0 only stops the repeating, and the last command would go on until it lapses.
        - if: "{{ $power_mode.state in ['2', '4'] }}"
          then:
            - &idle
              action: e3dc_rscp.set_power_mode
              data: {device_id: $device, power_mode: "1"}
        - action: e3dc_rscp.set_power_mode
          data: {device_id: $device, power_mode: "0"}
    no_discharge:
      steps:
        - *idle
    charge:
      steps:
        - action: e3dc_rscp.set_power_mode
          # It takes only a whole number above 0.
          data: {device_id: $device, power_mode: "4", power_value: &watts "{{ [power_w | int, 1] | max }}"}
    discharge:
      steps:
        - action: e3dc_rscp.set_power_mode
          data: {device_id: $device, power_mode: "2", power_value: *watts}
solar:
  caveats:
    - Panels on another inverter are not part of the unit's solar power.
  recognise: [solar_power]
  power: solar_power
  rated_kw: $inverter_rating.watts / 1000
