blueprint:
  name: "Peakless: tell me when a run is planned"
  description: >-
    Sends a notification with a "Run now" button when a device's next run is planned or has moved. Each device has one
    notification, which goes away when the run starts or is dropped, or the device is deleted or disabled.
  domain: automation
  author: Peakless
  homeassistant:
    min_version: 2026.10.0
  input:
    devices:
      name: Devices
      description: The devices in Peakless to hear about.
      selector:
        device:
          multiple: true
          filter:
            - { integration: peakless, model: Programme appliance }
            - { integration: peakless, model: Flexible load }
            - { integration: peakless, model: Surplus load }
            - { integration: peakless, model: Car }
            - { integration: peakless, model: Hot water }
    phone:
      name: Phone
      description: It needs the Home Assistant app. Make one automation for each phone.
      selector:
        device:
          filter:
            - integration: mobile_app
    texts:
      name: Texts
      description: >-
        They may use `{{ run.name }}`. The title and the message also have `{{ run.start }}`, `{{ run.end }}` and
        `{{ run.reason }}`, which may be empty.
      icon: mdi:text
      collapsed: true
      input:
        title:
          name: Title
          default: "{{ run.name }} starts at {{ run.start }}"
          selector:
            template:
        message:
          name: Message
          default: "{{ run.reason or 'It runs until ' ~ run.end }}"
          selector:
            template:
        button:
          name: Button
          default: Run now
          selector:
            text:
        too_late:
          name: Answer to a tap that comes too late
          default: "{{ run.name }} no longer waits for that run, so nothing was started."
          selector:
            template:

mode: queued
max: 100

triggers:
  - trigger: event
    event_type: peakless_planned
    id: planned
  - trigger: event
    event_type: [peakless_started, peakless_unplanned]
    id: over
  # A device is deleted or disabled, by itself or with all of Peakless.
  - trigger: event
    event_type: device_registry_updated
    event_data: { action: remove }
    id: gone
  - trigger: event
    event_type: device_registry_updated
    event_data: { action: update, changes: { disabled_by: null } }
    id: gone
  - trigger: event
    event_type: mobile_app_notification_action
    id: tapped

# The button itself says which run it is for, so nothing has to wait or to outlast a restart. Its action is
# peakless_<phone>_<device>_<start>_<deadline>, with the times in seconds.
variables:
  devices: !input devices
  phone: !input phone
  tap: "{{ (trigger.event.data.get('action') | string | lower).split('_') if trigger.event is defined else [] }}"
  device: >-
    {% if tap | count == 5 and tap[:2] == ['peakless', phone] %}{{ tap[2] }}
    {% elif trigger.id in ['planned', 'over', 'gone'] %}{{ trigger.event.data.device_id }}
    {% endif %}
  tag: "peakless_planned_{{ device }}"
  too_late_tag: "peakless_too_late_{{ device }}"

conditions:
  - "{{ device in ([devices] if devices is string else devices) }}"

actions:
  - variables:
      # Android reads a notification as HTML, and iOS does not.
      run: >-
        {% set data = trigger.event.data %}
        {% set plain = 'string' if device_attr(phone, 'manufacturer') == 'Apple' else 'escape' %}
        {% set name, reason = [device_name(device), data.get('reason') or ''] | map(plain) %}
        {% set start = as_timestamp(data.get('next_start'), none) %}
        {% set is_far = start and start - now().timestamp() > 20 * 3600 %}
        {{ {
          'name': name ~ '',
          'reason': reason ~ '',
          'start': start | timestamp_custom('%H:%M on %A' if is_far else '%H:%M', default=''),
          'end': as_timestamp(data.get('next_end'), none) | timestamp_custom('%H:%M', default=''),
        } }}
  - choose:
      - conditions:
          - condition: trigger
            id: planned
        sequence:
          - domain: mobile_app
            type: notify
            device_id: !input phone
            title: !input title
            message: !input message
            data:
              tag: "{{ tag }}"
              alert_once: true
              actions:
                - title: !input button
                  action: >-
                    {% set times = [trigger.event.data.next_start, trigger.event.data.deadline] %}
                    peakless_{{ phone }}_{{ device }}_{{ times | map('as_timestamp', 0) | map('int') | join('_') }}
      - conditions:
          - condition: trigger
            id: [over, gone]
        sequence:
          - repeat:
              for_each: "{{ [tag, too_late_tag] if trigger.id == 'gone' else [tag] }}"
              sequence:
                - domain: mobile_app
                  type: notify
                  device_id: !input phone
                  message: clear_notification
                  data:
                    tag: "{{ repeat.item }}"
    default:
      - variables:
          mode: "{{ device_entities(device) | select('match', 'select[.]') | first | default('') }}"
      - alias: Wait for Peakless if it is just reloading
        wait_template: "{{ not mode or has_value(mode) }}"
        timeout: 30
      - variables:
          verdict: >-
            {% set entities = expand(device_entities(device)) %}
            {% set status = entities | selectattr('attributes.at_risk', 'defined') | first | default(none) %}
            {% set next = entities | selectattr('attributes.next_end', 'defined') | first | default(none) %}
            {% set start, deadline = tap[3:] | map('int', 0) %}
            {% set next_start = as_timestamp(next.state, 0) | int if next else 0 %}
            {% set has_same_deadline = status and as_timestamp(status.attributes.deadline, 0) | int == deadline %}
            {% set is_that_run = next_start == start or (start > now().timestamp() and has_same_deadline) %}
            {% if not (mode and status) or status.state == 'away' %}late
            {% elif next_start and is_that_run and not is_state(mode, 'run_now') %}waiting
            {% elif status.state in ['starting', 'running'] or is_state(mode, 'run_now') %}running
            {% else %}late
            {% endif %}
      - if: "{{ verdict == 'waiting' }}"
        then:
          - action: select.select_option
            target:
              entity_id: "{{ mode }}"
            data:
              option: run_now
      - if: "{{ verdict == 'late' }}"
        then:
          - domain: mobile_app
            type: notify
            device_id: !input phone
            message: !input too_late
            data:
              tag: "{{ too_late_tag }}"
