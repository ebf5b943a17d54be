name: Zendure
integration: zendure_ha
# The release's tag. The manifest in the repository always says 1.0.0.
source: {repository: Zendure/Zendure-HA, version: 1.4.4}
# An id begins with its device's name. The integration's manager runs all of a home's units as one battery.
unique_id: "{}"
entities:
  operation:
    platform: select
    key: zendure_manager_operation
    usual: smart
    never_own: [manual, smart_charging, smart_discharging]
  # Positive while it discharges. The range is the integration's, and each unit's own limits apply on top.
  manual_power: {platform: number, key: zendure_manager_manual_power, range: [-12000, 12000], usual: 0}
  level: {platform: sensor, key: zendure_manager_global_soc}
  power: {platform: sensor, key: zendure_manager_power}
  capacity: {platform: sensor, key: zendure_manager_total_kwh, optional: true}
  solar_power: {platform: sensor, key: "*_solar_input_power"}
  solar_energy: {platform: sensor, key: "*_aggr_solar"}
prepare:
  - Give the Zendure integration your grid meter's power sensor. It steers the battery only when that sensor changes.
  - Choose a **Device Fuse Group** for each unit, and take the units out of HEMS in Zendure's app.
  - Set the Zendure Manager's **Operation Mode** to **Smart Matching**.
caveats:
  - All your Zendure units count as one battery.
  - While no unit is online, the integration gives the level as 0%.
  - Charging can start up to a minute late.
  - Panels that are plugged into a unit supply part of a forced discharge, and add to a forced charge.
  - Hubs without a mains input cannot charge from the grid.
battery:
  recognise: [operation]
  checks:
    - holds: $operation.state == 'smart'
      otherwise: Set the Zendure Manager's **Operation Mode** to **Smart Matching** first. Peakless returns to it.
  level: level
  power: power
  power_is_charge: false
  capacity_kwh: $capacity.kwh
  sets_power: true
  # These entities live in Home Assistant, and the manager commands the units every few seconds in any mode.
  daily_writes: 96
  after_crash: It keeps its last power, also in auto
  modes:
    auto:
      steps:
        - restore: operation
        - restore: manual_power
    no_discharge:
      steps:
        # Unlike store_solar, this lets a unit's own panels supply the home.
        - {set: operation, to: smart_charging}
    charge:
      steps:
        - {set: manual_power, watts: "{{ -power_w }}"}
        - {set: operation, to: manual}
    no_charge:
      steps:
        - {set: operation, to: smart_discharging}
    discharge:
      steps:
        - {set: manual_power, watts: "{{ power_w }}"}
        - {set: operation, to: manual}
solar:
  recognise: [solar_power]
  checks:
    # Units without an input for panels have the sensors too.
    - holds: $solar_energy.number > 0
      otherwise: This Zendure unit has not yet measured any energy from panels of its own.
  power: solar_power
