name: sonnenBatterie
integration: sonnenbatterie
source: {repository: weltmeyer/ha_sonnenbatterie, version: 2026.5.1}
# Sensors' ids begin with "sensor.", and end in an older key than their entity ids do.
unique_id: "*sonnenbatterie_*_{}"
entities:
  operating_mode:
    platform: select
    key: select_operating_mode
    usual: automatic
    never_own: [manual]
    shows_within: 20
  # These reach up to the inverter's rating, and always show 0. The actions that do the same take their power only as
  # text, which a template cannot give.
  charge_power: {platform: number, key: number_charge, range: [0, 3300]}
  discharge_power: {platform: number, key: number_discharge, range: [0, 3300]}
  level: {platform: sensor, key: state_charge_user}
  power: {platform: sensor, key: state_battery_inout}
  # Disabled by default.
  capacity: {platform: sensor, key: state_total_capacity_usable, optional: true}
  solar_power: {platform: sensor, key: production_w}
enable_control: >-
  Turn on the JSON API's write access under **Software-Integration** on the battery's own web page, and reload the
  integration.
prepare:
  - Set the operating mode to automatic self-consumption.
caveats:
  - A hold stops charging too, so Peakless lifts it while there is spare sun.
  - A battery in sonnen's virtual power plant may be steered by sonnen too.
battery:
  recognise: [level]
  checks:
    - holds: $operating_mode.state == 'automatic'
      otherwise: Set the battery's operating mode to automatic self-consumption first. Peakless returns it to that mode.
  level: level
  power: power
  power_is_charge: false
  capacity_kwh: $capacity.kwh
  charge_kw: $charge_power.max_watts / 1000
  discharge_kw: $discharge_power.max_watts / 1000
  sets_power: true
  after_crash: The mode stays
  modes:
    auto:
      steps:
        # Leave no power behind for the next time that the mode is manual.
        - if: "{{ $operating_mode.state == 'manual' }}"
          then:
            - &stop_discharging {set: discharge_power, watts: 0, always: true}
            - &stop_charging {set: charge_power, watts: 0, always: true}
        - restore: operating_mode
      # No entity tells the other modes apart.
      shown: $operating_mode.state == 'automatic'
    no_discharge:
      steps:
        - {set: operating_mode, to: manual}
        - *stop_discharging
        - *stop_charging
    charge:
      steps:
        - {set: operating_mode, to: manual}
        - *stop_discharging
        - {set: charge_power, watts: "{{ power_w }}", always: true}
    discharge:
      steps:
        - {set: operating_mode, to: manual}
        - *stop_charging
        - {set: discharge_power, watts: "{{ power_w }}", always: true}
solar:
  recognise: [solar_power]
  power: solar_power
