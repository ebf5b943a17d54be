blueprint:
  name: "Peakless: warn me when a deadline is at risk"
  description: Sends a notification when a device will not be done in time, once for each deadline.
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

variables:
  devices: !input devices
  phone: !input phone

conditions:
  - "{{ not devices or trigger.event.data.device_id in devices }}"

actions:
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
      tag: "peakless_at_risk_{{ trigger.event.data.device_id }}"
