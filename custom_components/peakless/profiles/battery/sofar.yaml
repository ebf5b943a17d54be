name: Sofar
integration: sofar
source: {version: "2026.12.4"}
entities:
  use_mode:
    {platform: select, translation_key: charger_use_mode, usual: self_use, never_own: [passive_mode], shows_within: 15}
  level: {platform: sensor, translation_key: battery_state_of_charge_total}
  power: {platform: sensor, translation_key: battery_power_total}
  panels: {platform: sensor, translation_key: pv_power_total}
prepare:
  - Stop anything else that uses passive mode.
caveats:
  - Peakless sets the time-out of passive mode to 15 minutes and leaves it so. It has no effect in other modes.
battery:
  recognise: [use_mode]
  level: level
  power: power
  power_is_charge: true
  sets_power: true
  lasts_minutes: 15
  checks:
    - holds: $use_mode.state in ['self_use', 'passive_mode']
      otherwise: Set `$use_mode` to *Self use*, which is what Peakless puts back.
  after_crash: Returns to its previous mode after 15 minutes
  # In passive mode the inverter steers the grid to `grid_power`, as far as the battery's window allows. Charging is
  # positive. The window is not stored, but the use mode is.
  modes:
    auto:
      steps:
        # Passive mode begins with the last window, so leave one behind that forces nothing.
        - if: "{{ $use_mode.state == 'passive_mode' }}"
          then:
            - action: sofar.set_passive_mode_power
              data: {config_entry_id: $entry, grid_power: 0, battery_power_min: -100000, battery_power_max: 100000}
              continue_on_error: true
        - restore: use_mode
      # The window's sensors are disabled by default, so the other modes cannot be told apart.
      shown: $use_mode.state == 'self_use'
    no_discharge:
      steps:
        - &enter_passive_mode
          if: "{{ $use_mode.state != 'passive_mode' }}"
          then:
            - action: sofar.set_passive_mode_timeout
              data: {config_entry_id: $entry, timeout: "{{ duration_s | int }}", action: return_to_previous_mode}
            - {set: use_mode, to: passive_mode}
        - action: sofar.set_passive_mode_power
          data: {config_entry_id: $entry, grid_power: 0, battery_power_min: 0, battery_power_max: 100000}
    charge:
      steps:
        - *enter_passive_mode
        - action: sofar.set_passive_mode_power
          data:
            config_entry_id: $entry
            grid_power: 0
            battery_power_min: "{{ power_w | int }}"
            battery_power_max: "{{ power_w | int }}"
    no_charge:
      steps:
        - *enter_passive_mode
        - action: sofar.set_passive_mode_power
          data: {config_entry_id: $entry, grid_power: 0, battery_power_min: -100000, battery_power_max: 0}
    discharge:
      steps:
        - *enter_passive_mode
        - action: sofar.set_passive_mode_power
          data:
            config_entry_id: $entry
            grid_power: 0
            battery_power_min: "{{ -(power_w | int) }}"
            battery_power_max: "{{ -(power_w | int) }}"
solar:
  caveats:
    - Curtailing limits all that the inverter gives, also from its battery. It is a share of the power on the nameplate.
  power: panels
  # The feed-in limit is stored, and may be the grid operator's. This limit is neither.
  limits: production
  battery_power: power
  limit:
    - action: sofar.set_active_power_limit
      data: {config_entry_id: $entry, enabled: true, limit: "{{ [100 * limit_w / rated_w, 100] | min | round(1) }}"}
  release:
    - action: sofar.set_active_power_limit
      data: {config_entry_id: $entry, enabled: false, limit: 100}
