name: Bosch, Siemens and Neff
integration: home_connect
source: {version: "2026.12.4"}
entities:
  # Ovens and coffee makers have remote start too. Only dishwashers, washers and dryers have one of these events.
  kind:
    platform: sensor
    translation_key: [salt_nearly_empty, poor_i_dos_1_fill_level, drying_process_finished]
  state: {platform: sensor, translation_key: operation_state}
  remote_start: {platform: binary_sensor, translation_key: remote_start}
  door: {platform: sensor, translation_key: door, optional: true}
  programme: {platform: select, translation_key: selected_program, optional: true}
  finish_time: {platform: sensor, translation_key: program_finish_time, optional: true}
  power: {platform: switch, translation_key: power, optional: true, shows_within: 15}
caveats:
  - With remote start set to permanent, press **Request run** for each load.
  - Home Connect shows no length before the start. Peakless learns that of each programme from its first run.
appliance:
  recognise: kind
  activities:
    standby: {state: inactive}
    ready: {state: ready}
    delayed: {state: delayedstart}
    running: {state: run}
    paused: {state: pause}
    finished: {state: finished}
    interrupted: {state: [actionrequired, error, aborting]}
  remote_start: {entity: remote_start}
  door: door
  programme: programme
  remaining: finish_time
  start:
    - if: "{{ $state.state == 'inactive' }}"
      then:
        - {set: power, to: true}
    - action: home_connect.start_selected_program
      data: {device_id: $device}
