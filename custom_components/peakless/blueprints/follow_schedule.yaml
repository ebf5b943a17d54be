blueprint:
  name: "Peakless: make a device follow a schedule"
  description: >-
    Turns devices on and off with a device's "Should run now" in Peakless, or runs your own actions. It catches up
    after a restart, and when a device comes back.
  domain: automation
  author: Peakless
  homeassistant:
    min_version: 2026.10.0
  input:
    schedule:
      name: Schedule
      description: A "Should run now" from Peakless, or anything else that is on or off.
      selector:
        entity:
          filter:
            - domain: [binary_sensor, schedule, calendar, input_boolean]
    entities:
      name: Turn on and off
      description: Leave this empty if your own actions do it all.
      default: []
      selector:
        entity:
          multiple: true
          filter:
            - domain: [switch, light, climate, fan, humidifier, water_heater, input_boolean, media_player]
    own_actions:
      name: Your own actions
      description: They run again when the automation catches up, so they should be harmless to repeat.
      icon: mdi:script-text-outline
      collapsed: true
      input:
        on_actions:
          name: When it should run
          default: []
          selector:
            action:
        off_actions:
          name: When it should not run
          default: []
          selector:
            action:
    without_schedule:
      name: While the schedule is unavailable
      icon: mdi:help-circle-outline
      input:
        fallback:
          name: What to do
          description: >-
            "Turn it off" also holds when Home Assistant stops, so that nothing runs on unwatched. It never cuts a
            programme appliance.
          default: "off"
          selector:
            select:
              options:
                - { value: leave, label: Leave it as it is }
                - { value: "on", label: Turn it on }
                - { value: "off", label: Turn it off }
        patience:
          name: After
          description: A reload makes the schedule unavailable for a moment.
          default: 10
          selector:
            number:
              min: 1
              max: 1440
              unit_of_measurement: min
              mode: box

mode: restart

triggers:
  - trigger: state
    entity_id: !input schedule
    to: null
  - trigger: state
    entity_id: !input entities
    from: unavailable
    not_to: unavailable
  - trigger: homeassistant
    event: start
    id: started
  - trigger: homeassistant
    event: shutdown
    id: stopping
  - trigger: event
    event_type: automation_reloaded
    id: saved

variables:
  schedule: !input schedule
  entities: !input entities
  chosen_fallback: !input fallback
  is_programme: "{{ device_attr(schedule, 'model') == 'Programme appliance' }}"
  fallback: "{{ 'leave' if is_programme and chosen_fallback == 'off' else chosen_fallback }}"
  patience: !input patience

conditions:
  - alias: Saving another automation is no reason to switch
    condition: template
    value_template: "{{ trigger.id != 'saved' or now().timestamp() - as_timestamp(this.last_changed) < 30 }}"
  - alias: A stop only ever turns things off, since nothing guards the connection afterwards
    condition: template
    value_template: "{{ trigger.id != 'stopping' or (fallback == 'off' and not is_state(schedule, 'off')) }}"

actions:
  - alias: After a restart, let Peakless decide anew first
    if:
      - condition: trigger
        id: started
    then:
      - delay: 10
  - alias: Give an unavailable schedule time to come back, which starts this anew
    if: "{{ trigger.id != 'stopping' and states(schedule) not in ['on', 'off'] }}"
    then:
      - delay: >-
          {% set away = now() - states[schedule].last_changed if states[schedule] else timedelta() %}
          {{ [patience * 60 - away.total_seconds(), 0] | max }}
  - variables:
      wanted: "{{ states(schedule) if trigger.id != 'stopping' and states(schedule) in ['on', 'off'] else fallback }}"
      # Turning on a thermostat that already heats or cools might change its mode.
      targets: >-
        {% set known = ([entities] if entities is string else entities) | reject('is_state', 'unavailable') %}
        {{ (known | select('is_state', ['on', 'off', 'standby', 'unknown']) if wanted == 'on' else known) | list }}
  - if: "{{ wanted in ['on', 'off'] and targets | count > 0 }}"
    then:
      - action: "homeassistant.turn_{{ wanted }}"
        target:
          entity_id: "{{ targets }}"
        continue_on_error: true
  - choose:
      - conditions: "{{ wanted == 'on' }}"
        sequence: !input on_actions
      - conditions: "{{ wanted == 'off' }}"
        sequence: !input off_actions
