name: Samsung SmartThings
integration: smartthings
source: {version: "2026.12.4"}
entities:
  state: {platform: sensor, translation_key: [dishwasher_machine_state, washer_machine_state, dryer_machine_state]}
  job: {platform: sensor, translation_key: [dishwasher_job_state, washer_job_state, dryer_job_state]}
  smart_control: {platform: binary_sensor, translation_key: remote_control}
  operation: {platform: select, translation_key: operating_state}
  start: {platform: button, translation_key: start, optional: true}
  door: {platform: binary_sensor, translation_key: door, optional: true}
  completion: {platform: sensor, translation_key: completion_time, optional: true}
caveats:
  - If Smart Control stays on between loads, press **Request run** for each.
  - SmartThings shows no length before the start, so Peakless plans with the usual one.
  - Of a washer with two drums, only the main one is run.
appliance:
  recognise: state
  activities:
    delayed: {state: run, job: delay_wash}
    finished: {job: [finish, finished, wrinkle_prevent]}
    interrupted: {state: run, job: [freeze_protection, thawing_frozen_inside]}
    running: {state: run}
    ready:
      - {state: stop}
      - {state: pause, job: none}
    paused: {state: pause}
  remote_start: {entity: smart_control}
  door: door
  remaining: completion
  start:
    # Only dishwashers have the button. Where it is missing or disabled, its id is filled in as below.
    - press: start
    - if: "{{ '$start' == 'unknown.unknown' }}"
      then:
        - {set: operation, to: run, always: true}
