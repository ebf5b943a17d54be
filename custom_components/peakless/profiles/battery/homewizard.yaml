name: HomeWizard Plug-In Battery
integration: homewizard
source: {version: "2026.12.4"}
unique_id: "*_{}"
entities:
  level: {platform: sensor, translation_key: state_of_charge_pct}
  power: {platform: sensor, key: active_power_w}
  # The batteries are steered by a meter. Every meter has this select, but disabled unless it has batteries.
  strategy:
    platform: select
    translation_key: battery_group_mode
    any_entry: true
    several: true
    usual: zero
    never_own: [zero_charge_only, zero_discharge_only, to_full]
    # A second write within 10 seconds shows only with the next poll.
    shows_within: 15
enable_control: Add the meter that steers your batteries to Home Assistant too.
caveats:
  - The meter gives all its batteries the same mode. If you have several, add them all, with the same reserve.
  - If the HomeWizard app limits several batteries to 800 W together, lower the power of each to its share.
  - It charges from the grid at full power, and cannot be made to export.
  - With old firmware on the meter it can be charged, but not held.
battery:
  recognise: [level]
  level: level
  power: power
  power_is_charge: true
  # No entity tells these, but there is only one model.
  capacity_kwh: 2.7
  charge_kw: 0.8
  discharge_kw: 0.8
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
