name: Enphase
integration: enphase_envoy
source: {version: "2026.12.4"}
unique_id: "*_{}"
entities:
  # The gateway is polled once a minute, and at most every 10 seconds after a write.
  storage_mode:
    {platform: select, translation_key: storage_mode, usual: self_consumption, never_own: [backup], shows_within: 15}
  reserve: {platform: number, translation_key: reserve_soc, range: [0, 100], usual: 30, never_own: [100], shows_within: 15}
  grid_charging: {platform: switch, translation_key: charge_from_grid, usual: "off", shows_within: 15}
  level: {platform: sensor, key: battery_level}
  # Only a gateway with a current transformer on the batteries has it.
  power: {platform: sensor, translation_key: battery_discharge}
  capacity: {platform: sensor, translation_key: max_capacity, optional: true}
  panels: {platform: sensor, translation_key: current_power_production}
prepare:
  - Choose the *Self-Consumption* profile in the Enphase app.
caveats:
  - Since firmware 8.2.42, many gateways accept these commands and then ignore them. Test yours before you rely on it.
  - The batteries charge from the grid at a power of their own choice, and cannot be made to export.
  - Peakless allows charging from the grid while it charges. Check that your contract and subsidy permit that.
battery:
  recognise: [level]
  level: level
  power: power
  capacity_kwh: $capacity.kwh
  after_crash: The mode and the reserve stay
  # No mode has `shown`: a gateway that ignores these settings shows them all the same.
  modes:
    auto:
      steps:
        - restore: storage_mode
        - restore: reserve
        - restore: grid_charging
    no_discharge:
      steps:
        - restore: storage_mode
        # Rounded down, or the grid might fill it.
        - {set: reserve, to: "{{ [target_soc | int, $reserve.own | float] | max }}"}
        - restore: grid_charging
    charge:
      steps:
        - {set: grid_charging, to: "on"}
        - {set: reserve, to: 100}
        - {set: storage_mode, to: backup}
solar:
  shares_inverter: false
  power: panels
