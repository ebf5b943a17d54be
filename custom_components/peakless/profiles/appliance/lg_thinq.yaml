name: LG ThinQ
integration: lg_thinq
source: {version: "2026.12.4"}
model:
  - "*(DEVICE_DISH_WASHER)"
  - "*(DEVICE_WASHER)"
  - "*(DEVICE_DRYER)"
  - "*(DEVICE_WASHTOWER*)"
  - "*(DEVICE_WASHCOMBO_*)"
unique_id: "*_{}"
entities:
  state: {platform: sensor, translation_key: current_state}
  remote_start: {platform: binary_sensor, translation_key: remote_control_enabled}
  operation: {platform: select, translation_key: operation_mode}
  door: {platform: binary_sensor, key: door_state, optional: true}
  programme: {platform: sensor, translation_key: current_dish_washing_course, optional: true}
  total: {platform: sensor, translation_key: total, optional: true}
  remain: {platform: sensor, translation_key: remain, optional: true}
caveats:
  - If Remote Start stays on between loads, press **Request run** for each.
appliance:
  recognise: state
  activities:
    standby: {state: [power_off, sleep]}
    ready: {state: [initial, standby]}
    delayed: {state: reserved}
    running:
      state:
        - running
        - detecting
        - detergent_amount
        - display_loadsize
        - dispensing
        - add_drain
        - checking_turbidity
        - soaking
        - prewash
        - rinsing
        - softening
        - steam_softening
        - spinning
        - drying
        - cooling
        - cool_down
        - shoes_module
        - smart_grid_run
    paused: {state: [pause, rinse_hold]}
    finished: {state: [end, running_end, complete, done, wrinkle_care, refreshing, night_dry]}
    interrupted:
      state:
        - error
        - power_fail
        - cancel
        - firmware
        - frozen_prevent_initial
        - frozen_prevent_running
        - frozen_prevent_pause
  remote_start: {entity: remote_start}
  door: door
  programme: programme
  length: total
  remaining: remain
  start:
    # Not a short step, since only machines that can sleep have this option.
    - if: "{{ $state.state == 'sleep' }}"
      then:
        - action: select.select_option
          target: {entity_id: $operation}
          data: {option: wake_up}
        - wait_template: "{{ $state.state != 'sleep' }}"
          timeout: {seconds: 30}
    - {set: operation, to: start, always: true}
