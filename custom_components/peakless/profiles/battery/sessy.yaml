name: Sessy
integration: sessy
source: {repository: PimDoos/ha-sessy, version: 1.0.4}
# Ids say "sensor" on every platform, and end in the entity's English name.
unique_id: "sessy-*-sensor-{}"
entities:
  strategy: {platform: select, key: powerstrategy, usual: nom, never_own: [api]}
  # Positive while it discharges.
  setpoint: {platform: number, key: powersetpoint, range: [-2200, 2200]}
  power_limit: {platform: number, key: maximumpower, range: [50, 2200], optional: true}
  level: {platform: sensor, key: stateofcharge}
  power: {platform: sensor, key: power}
prepare:
  - Set **Power Strategy** to **Net zero**, which needs Sessy's own meter.
caveats:
  - A hold stops charging too, so Peakless lifts it while there is spare sun.
  - Each Sessy is added as a battery of its own.
battery:
  recognise: [strategy]
  checks:
    - holds: $strategy.state == 'nom'
      otherwise: Set **Power Strategy** to **Net zero** first. Peakless returns the battery to that strategy.
  level: level
  power: power
  power_is_charge: false
  # It discharges with less than this, and no entity tells how much.
  charge_kw: $power_limit.watts / 1000
  sets_power: true
  after_crash: The mode stays
  modes:
    auto:
      steps:
        # Leave no power behind for the next time that the strategy is api.
        - if: "{{ $strategy.state == 'api' }}"
          then:
            - {set: setpoint, watts: 0}
          continue_on_error: true
        - restore: strategy
      shown: $strategy.state not in ['api', 'unknown', 'unavailable']
    # A setpoint is refused under any other strategy, and its entity then shows what that strategy last chose.
    # So it is the battery's own figure, which need not be what was sent, and no mode is read back from it.
    no_discharge:
      steps:
        - {set: strategy, to: api}
        - {set: setpoint, watts: 0, always: true}
    charge:
      steps:
        - {set: strategy, to: api}
        - {set: setpoint, watts: "{{ -power_w }}", always: true}
    discharge:
      steps:
        - {set: strategy, to: api}
        - {set: setpoint, watts: "{{ power_w }}", always: true}
