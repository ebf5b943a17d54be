name: GoodWe with the custom integration
integration: goodwe
source: {repository: mletenay/home-assistant-goodwe-inverter, version: "0.9.9.30"}
instead_of: goodwe
unique_id: goodwe-{}-*
entities:
  ems_mode: {platform: select, key: ems_mode, usual: auto}
  ems_power: {platform: number, key: ems_power_limit, range: [0, 10000], usual: 0}
  operation_mode: {platform: select, key: operation_mode, usual: general, optional: true}
  level: {platform: sensor, key: battery_soc}
  power: {platform: sensor, key: pbattery1}
  panels: {platform: sensor, key: ppv}
  export_limit: {platform: number, key: grid_export_limit, range: [0, 10000]}
  # The switches' unique ids are built in another way than the rest.
  limits_export: {platform: switch, translation_key: grid_export_limit_switch}
prepare:
  - Leave the inverter in *general* mode.
caveats:
  - The ES, EM and BP series have no EMS mode. They are run as with Home Assistant's own GoodWe integration.
  - During a hold, the sun may fill the battery before it covers the home.
  - A change in GoodWe's app does not show until Peakless next sets a mode.
battery:
  # Home Assistant's own integration has the same domain and the same sensors, but not this select.
  recognise: [ems_mode]
  level: level
  power: power
  checks:
    - holds: $operation_mode.state in ['general', 'self_use', 'unknown']
      otherwise: Set `$operation_mode` to *general*, since the battery follows that between commands.
  sets_power: true
  after_crash: The mode stays. Set the EMS mode to Auto once Home Assistant is back.
  # All modes share one power, which means something else in each. So another mode is left before the power changes.
  # The select keeps its state when a write fails, and raises no error: that is what `shown` finds.
  modes:
    no_discharge:
      steps:
        # The integration does not poll these.
        - &read {action: homeassistant.update_entity, data: {entity_id: [$ems_mode, $ems_power]}}
        # This mode charges from the sun, and from the grid with at most the power.
        - {set: ems_power, watts: 0}
        - {set: ems_mode, to: charge_pv}
      shown: $ems_mode.state == 'charge_pv'
    charge:
      steps:
        - *read
        - if: "{{ $ems_mode.state != 'charge_battery' }}"
          then: &leave {set: ems_mode, to: auto}
        - {set: ems_power, watts: "{{ power_w }}"}
        - {set: ems_mode, to: charge_battery}
      shown: $ems_mode.state == 'charge_battery'
    discharge:
      steps:
        - *read
        # Unlike discharge_battery, this does not cut back the panels to make room for the battery.
        - if: "{{ $ems_mode.state != 'discharge_pv' }}"
          then: *leave
        - {set: ems_power, watts: "{{ power_w }}"}
        - {set: ems_mode, to: discharge_pv}
      shown: $ems_mode.state == 'discharge_pv'
    auto:
      steps:
        - *read
        - *leave
        - restore: ems_power
      shown: $ems_mode.state == 'auto'
solar:
  recognise: [limits_export]
  power: panels
  limit:
    - &read_limit {action: homeassistant.update_entity, data: {entity_id: [$export_limit, $limits_export]}}
    # Some models have this limit in percent.
    - if: "{{ is_state_attr('$export_limit', 'unit_of_measurement', '%') }}"
      then:
        - {set: export_limit, to: "{{ 100 * limit_w / rated_w }}"}
      else:
        - {set: export_limit, watts: "{{ limit_w }}"}
    - {set: limits_export, to: true}
  release:
    - *read_limit
    - restore: limits_export
    - restore: export_limit
