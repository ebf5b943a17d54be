name: Miele
integration: miele
source: {version: "2026.12.4"}
model: [Dishwasher, Washing machine, Tumble dryer, Washer dryer]
unique_id: "*-{}"
entities:
  status: {platform: sensor, translation_key: status}
  mobile_start: {platform: binary_sensor, translation_key: mobile_start}
  start: {platform: button, translation_key: start}
  start_in: {platform: sensor, translation_key: start_time}
  door: {platform: binary_sensor, key: state_signal_door, optional: true}
  programme: {platform: sensor, translation_key: program_id, optional: true}
  remaining: {platform: sensor, translation_key: remaining_time, optional: true}
caveats:
  - If MobileStart stays on between loads, press **Request run** for each.
appliance:
  recognise: status
  activities:
    # A machine waits to start both for MobileStart and for its own timer.
    delayed: {status: waiting_to_start, start_in: above 0}
    ready: {status: [programmed, waiting_to_start]}
    standby: {status: ["off", "on", idle]}
    running: {status: in_use}
    paused: {status: [pause, rinse_hold]}
    finished: {status: program_ended}
    interrupted: {status: [failure, program_interrupted, service, autocleaning]}
  remote_start: {entity: mobile_start}
  door: door
  programme: programme
  length: remaining
  remaining: remaining
  start:
    - press: start
