name: Tesla Powerwall with Tesla Fleet or Tessie
# The two have the same entities, from the same library.
integration: [tesla_fleet, tessie]
source: {version: "2026.12.4"}
entities:
  operation: {platform: select, translation_key: default_real_mode, usual: self_consumption, never_own: [backup]}
  reserve: {platform: number, translation_key: backup_reserve_percent, range: [0, 100], usual: 20, never_own: [100]}
  # Whatever its key says, on allows it. Only a site with panels has it.
  grid_charging:
    platform: switch
    translation_key: components_disallow_charge_from_grid_with_solar_installed
    optional: true
    usual: "off"
  export_rule: {platform: select, translation_key: components_customer_preferred_export_rule, usual: pv_only}
  level: {platform: sensor, translation_key: percentage_charged}
  power: {platform: sensor, translation_key: battery_power}
  capacity: {platform: sensor, translation_key: total_pack_energy, optional: true}
  panels: {platform: sensor, translation_key: solar_power}
prepare:
  - With Tesla Fleet, allow energy product commands when you sign in.
caveats:
  - Tesla allows no backup reserve between 80% and 100%. A hold that begins above 80% and below 98% lets it run down to 80%.
  - The Powerwall chooses how fast it charges from the grid, which is slower than from the sun. It cannot be made to export.
  - Peakless allows charging from the grid while it charges. Check that your contract and subsidy permit that.
  - Commands go through the internet. While it is down, the Powerwall stays as it is.
battery:
  recognise: [reserve]
  level: level
  power: power
  capacity_kwh: $capacity.kwh
  checks:
    - holds: $operation.state != 'autonomous'
      otherwise: Set the Powerwall to *Self-Powered* in the Tesla app. Time-Based Control would follow a plan of its own.
  after_crash: The mode and the backup reserve stay
  modes:
    auto:
      steps:
        - restore: operation
        - restore: reserve
        - restore: grid_charging
    no_discharge:
      steps:
        - restore: operation
        # A reserve above the level is filled from the grid, so it is rounded down unless the battery is all but full.
        - if: "{{ target_soc >= 98 }}"
          then: [{set: reserve, to: 100}]
          else: [{set: reserve, to: "{{ [[target_soc | int, 80] | min, $reserve.own | float] | max }}"}]
        - restore: grid_charging
    charge:
      steps:
        - {set: grid_charging, to: "on"}
        # The reserve alone would charge it too, at about half the power of backup mode.
        - {set: reserve, to: 100}
        - {set: operation, to: backup}
      shown: $operation.state == 'backup'
solar:
  shares_inverter: false
  power: panels
  limits: export
  limit: [{set: export_rule, to: never}]
  release: [restore: export_rule]
