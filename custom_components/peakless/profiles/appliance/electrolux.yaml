name: Electrolux, AEG
integration: electrolux
source: {version: "2026.12.4"}
since: "2026.12"
entities:
  # Ovens have a state, remote control and a start button too, but no such phase.
  kind: {platform: sensor, translation_key: cycle_phase}
  state: {platform: sensor, translation_key: appliance_state}
  remote_control: {platform: sensor, translation_key: remote_control}
  start: {platform: button, translation_key: start}
  connection: {platform: binary_sensor, translation_key: connection_state, optional: true}
  door: {platform: binary_sensor, translation_key: door_state, optional: true}
  programme: {platform: select, translation_key: care_program, optional: true}
  time_left: {platform: sensor, translation_key: time_left, optional: true}
prepare:
  - Enable the machine's sensor **Time left**, so that Peakless knows the length of the selected programme.
caveats:
  - If remote start stays on between loads, press **Request run** for each.
appliance:
  recognise: kind
  activities:
    standby: {state: "off"}
    ready: {state: [ready_to_start, idle]}
    delayed: {state: delayed_start}
    running: {state: running}
    paused: {state: paused}
    finished: {state: end_of_cycle}
    interrupted: {state: alarm}
  remote_start:
    entity: remote_control
    allowed: enabled
    forbidden: [disabled, not_safety_relevant_enabled]
  # The other entities keep their last state while the machine is off the network.
  connection: connection
  door: door
  programme: programme
  length: time_left
  remaining: time_left
  start:
    - press: start
