name: GivEnergy
integration: givenergy_local
source: {repository: cdpuk/givenergy-local, version: 2.5.4}
unique_id: "*_{}"
entities:
  # A write shows with the next full reading, which may have to wait 10 seconds.
  timed_charge: {platform: switch, key: enable_charge, usual: "off", shows_within: 15}
  timed_discharge: {platform: switch, key: enable_discharge, usual: "off", shows_within: 15}
  eco: {platform: switch, key: battery_power_mode, usual: "on", shows_within: 15}
  charge_limit:
    platform: number
    key: battery_charge_limit
    range: [0, 3600]
    usual: max
    never_own: [0]
    shows_within: 15
  discharge_limit:
    platform: number
    key: battery_discharge_limit
    range: [0, 3600]
    usual: max
    never_own: [0]
    shows_within: 15
  # A slot's times are only attributes, which cannot be restored. So these have to be empty, and are left empty.
  charge_slot: {platform: binary_sensor, key: charge_slot_1, optional: true}
  discharge_slot: {platform: binary_sensor, key: discharge_slot_1, optional: true}
  level: {platform: sensor, key: battery_percent}
  power: {platform: sensor, key: p_battery}
  solar_power: {platform: sensor, key: p_pv}
prepare:
  - Choose Eco in GivEnergy's app. Turn off timed charging, timed discharging, battery pauses and any smart tariff.
  - Clear all time slots, and set the level at which charging from the grid stops to 100%.
  - Keep the inverter's clock right, also when summer time begins and ends.
caveats:
  - Peakless uses the first charge slot and the first discharge slot, and empties them. Times that you put there are lost.
  - If Home Assistant stays down, choose Eco in the app, turn off timed charging and discharging, and reset both limits.
  - The power is set in steps of 1% of the battery's capacity. A limit at its highest may come back one step lower.
  - An AC-coupled inverter may ignore the limits, and then cannot be held or slowed. Try that with **Test this device**.
  - The battery may still give or take a little power while its limit is 0 W.
battery:
  recognise: [level]
  checks:
    # These have their slots and limits in other registers than the integration writes, or stand for several inverters.
    - holds: device_attr('$device', 'model') | string is not search('3-phase|All In One Hybrid|Commercial|Gateway|EMS')
      otherwise: Peakless cannot run a three-phase inverter, an All In One Hybrid, a Gateway or an EMS.
    - holds: $eco.state == 'on' and $timed_charge.state == 'off' and $timed_discharge.state == 'off'
      otherwise: First turn **Battery Eco Mode** on, and **Battery AC Charging** and **Battery DC Discharging** off.
    - holds: >-
        state_attr('$charge_slot', 'start') == state_attr('$charge_slot', 'end')
        and state_attr('$discharge_slot', 'start') == state_attr('$discharge_slot', 'end')
      otherwise: >-
        First set charge slot 1 and discharge slot 1 to start and end at 00:00. Peakless needs them, and could not put
        your times back.
  level: level
  power: power
  power_is_charge: false
  charge_kw: $charge_limit.watts / 1000
  discharge_kw: $discharge_limit.watts / 1000
  sets_power: true
  # Long, since each renewal stores a time slot.
  lasts_minutes: 120
  renewal_is_stored: true
  after_crash: Forcing ends within 2 hours, but returns each day at that time. Limits stay, and Eco may stay off.
  modes:
    auto:
      # Not the action activate_mode_eco, which also resets the owner's reserve to 4%.
      steps:
        # The actions that write a slot also turn its switch on, so a slot is emptied while that is on anyway.
        - &stop_charging
          - if: "{{ $timed_charge.state == 'on' }}"
            then:
              - action: givenergy_local.enable_timed_charge
                data: &empty_slot {device_id: $device, start_time: "00:00", end_time: "00:00"}
                continue_on_error: true
          - {set: timed_charge, to: "off"}
        - &stop_discharging
          - if: "{{ $timed_discharge.state == 'on' }}"
            then:
              - {action: givenergy_local.activate_mode_timed_discharge, data: *empty_slot, continue_on_error: true}
          - {set: timed_discharge, to: "off"}
        - &cover_home {set: eco, to: "on"}
        # The integration rounds a limit down both to show it and to write it, so restoring just what it showed would
        # lose a step each time. 1% more is at most half a step.
        - &restore_charge_limit
          if: "{{ $charge_limit.number != $charge_limit.own | float }}"
          then:
            - {set: charge_limit, to: "{{ $charge_limit.own | float * 1.01 }}"}
        - &restore_discharge_limit
          if: "{{ $discharge_limit.number != $discharge_limit.own | float }}"
          then:
            - {set: discharge_limit, to: "{{ $discharge_limit.own | float * 1.01 }}"}
      shown: >-
        $timed_charge.state == 'off' and $timed_discharge.state == 'off' and $eco.state == 'on'
        and $charge_limit.number > 0 and $discharge_limit.number > 0
    # The pause mode is not used: it needs a time slot, and the integration's entities for that slot write nothing.
    no_discharge:
      steps:
        - *stop_charging
        - {set: discharge_limit, watts: 0}
        - *stop_discharging
        - *cover_home
        - *restore_charge_limit
      shown: $timed_charge.state == 'off' and $timed_discharge.state == 'off' and $discharge_limit.state | float(1) == 0
    charge:
      steps:
        - *stop_discharging
        - {set: charge_limit, watts: "{{ power_w }}"}
        - action: givenergy_local.enable_timed_charge
          data: &slot
            device_id: $device
            # It starts early, in case the inverter's clock is slow.
            start_time: "{{ (now() - timedelta(minutes=10)).strftime('%H:%M') }}"
            end_time: "{{ (now() + timedelta(seconds=duration_s)).strftime('%H:%M') }}"
        # The action sets the switch too. The next mode decides by what that shows, so wait, or else set it again.
        - {wait_template: "{{ $timed_charge.state == 'on' }}", timeout: 15}
        - {set: timed_charge, to: "on"}
        - *cover_home
        - *restore_discharge_limit
      shown: $timed_charge.state == 'on'
    no_charge:
      steps:
        - *stop_discharging
        - {set: charge_limit, watts: 0}
        - *stop_charging
        - *cover_home
        - *restore_discharge_limit
      shown: $timed_charge.state == 'off' and $timed_discharge.state == 'off' and $charge_limit.state | float(1) == 0
    discharge:
      steps:
        - *stop_charging
        - {set: discharge_limit, watts: "{{ power_w }}"}
        - action: givenergy_local.activate_mode_timed_export
          data: *slot
        - {wait_template: "{{ $timed_discharge.state == 'on' }}", timeout: 15}
        - {set: timed_discharge, to: "on"}
        - {set: eco, to: "off"}
        - *restore_charge_limit
      shown: $timed_discharge.state == 'on' and $eco.state == 'off'
solar:
  recognise: [solar_power]
  power: solar_power
