name: HomeWizard Plug-In Battery
integration: homewizard
source: {version: "2026.12.4"}
unique_id: "*_{}"
entities:
  level: {platform: sensor, translation_key: state_of_charge_pct, any_entry: true, several: true}
  power: {platform: sensor, key: battery_group_power_w}
  # A meter steers all batteries as one. Every meter has this select, but disabled unless it has batteries.
  strategy:
    platform: select
    translation_key: battery_group_mode
    usual: zero
    never_own: [zero_charge_only, zero_discharge_only, to_full]
    # A second write within 10 seconds shows only with the next poll.
    shows_within: 15
caveats:
  - Peakless finds it once both the batteries and the meter that steers them are in Home Assistant.
  - Several batteries count as one, with the level of the first. If you get another, raise the capacity in the settings.
  - The power is set to 800 W for all together. If the HomeWizard app allows more, raise it in the settings.
  - It charges from the grid at full power, and cannot be made to export.
  - With old firmware on the meter it can be charged, but not held.
battery:
  recognise: [strategy]
  found_with: level
  level: level
  power: power
  power_is_charge: true
  # No entity tells these, but there is only one model.
  capacity_kwh: 2.7 * $level.count
  charge_kw: 0.8
  checks:
    - holds: $strategy.state not in ['predictive', 'standby']
      otherwise: Set `$strategy` to *Net zero*, which is what Peakless puts back.
  after_crash: A hold stays; a charge ends when it is full
  modes:
    auto:
      steps: [restore: strategy]
      # Full batteries end a charge by themselves, which is no dropped mode.
      shown: $strategy.state == 'zero' and $level.number < 100
    no_discharge:
      steps: [{set: strategy, to: zero_charge_only}]
      shown: $strategy.state == 'zero_charge_only'
    charge:
      steps: [{set: strategy, to: to_full}]
      shown: $strategy.state == 'to_full'
    no_charge:
      steps: [{set: strategy, to: zero_discharge_only}]
      shown: $strategy.state == 'zero_discharge_only'
