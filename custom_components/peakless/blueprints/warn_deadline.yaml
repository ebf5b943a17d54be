blueprint:
  name: "Peakless: warn me when a deadline is at risk"
  description: >-
    Sends a notification when a device will not be done in time, once for each deadline. It goes away if the device is
    deleted or disabled.
  domain: automation
  author: Peakless
  homeassistant:
    min_version: 2026.10.0
  input:
    phone:
      name: Phone
      description: It needs the Home Assistant app. Make one automation for each phone.
      selector:
        device:
          filter:
            - integration: mobile_app
    devices:
      name: Devices
      description: Leave this empty to hear about all the devices in Peakless.
      default: []
      selector:
        device:
          multiple: true
          filter:
            - { integration: peakless, model: Programme appliance }
            - { integration: peakless, model: Flexible load }
            - { integration: peakless, model: Surplus load }
            - { integration: peakless, model: Car }
            - { integration: peakless, model: Hot water }
            - { integration: peakless, model: Battery }
    texts:
      name: Texts
      description: They may use `{{ run.name }}`, `{{ run.deadline }}` and `{{ run.reason }}`, which may be empty.
      icon: mdi:text
      collapsed: true
      input:
        title:
          name: Title
          default: "{{ run.name }} may not be ready by {{ run.deadline }}"
          selector:
            template:
        message:
          name: Message
          default: "{{ run.reason or 'There is too little time or power left.' }}"
          selector:
            template:

mode: queued
max: 100

triggers:
  - trigger: event
    event_type: peakless_deadline_at_risk
    id: at_risk
  # A device is deleted or disabled, by itself or with all of Peakless.
  - trigger: event
    event_type: device_registry_updated
    event_data: { action: remove }
    id: gone
  - trigger: event
    event_type: device_registry_updated
    event_data: { action: update, changes: { disabled_by: null } }
    id: gone

variables:
  devices: !input devices
  phone: !input phone
  tag: "peakless_at_risk_{{ trigger.event.data.device_id if trigger.event is defined else '' }}"

conditions:
  - "{{ not devices or trigger.event.data.device_id in devices }}"
  - alias: Other integrations' devices come and go too
    condition: template
    value_template: >-
      {% set data = trigger.event.data %}
      {% set identifiers = data.device.identifiers if 'device' in data else device_attr(data.device_id, 'identifiers') %}
      {{ trigger.id == 'at_risk' or 'peakless' in (identifiers or []) | map('first') }}

actions:
  - if:
      - condition: trigger
        id: gone
    then:
      - domain: mobile_app
        type: notify
        device_id: !input phone
        message: clear_notification
        data:
          tag: "{{ tag }}"
      - stop: The device is gone, and so is its warning
  - variables:
      # Android reads a notification as HTML, and iOS does not.
      run: >-
        {% set data = trigger.event.data %}
        {% set plain = 'string' if device_attr(phone, 'manufacturer') == 'Apple' else 'escape' %}
        {% set name, reason = [device_name(data.device_id), data.get('reason') or ''] | map(plain) %}
        {{ {
          'name': name ~ '',
          'reason': reason ~ '',
          'deadline': as_timestamp(data.deadline) | timestamp_custom('%H:%M'),
        } }}
  - domain: mobile_app
    type: notify
    device_id: !input phone
    title: !input title
    message: !input message
    data:
      tag: "{{ tag }}"
