name: Growatt over Modbus
integration: solax_modbus
source: {repository: wills106/homeassistant-solax-modbus, version: "2026.08.2"}
manufacturer: Growatt*
unique_id: "*_{}"
entities:
  # These two are stored in the inverter. The three after them are not.
  authority: {platform: select, key: vpp_status, usual: Disabled}
  grid_charging: {platform: select, key: vpp_allow_ac_charging, usual: Disabled}
  remote: {platform: select, key: vpp_remote_control, usual: Disabled}
  minutes: {platform: number, key: vpp_time, range: [0, 1440], usual: 0}
  percent: {platform: number, key: vpp_power, range: [-100, 100], usual: 0}
  level: {platform: sensor, key: battery_soc}
  power: {platform: sensor, key: battery_combined_power}
  panels: {platform: sensor, key: pv_power_total}
  export_limit: {platform: number, key: grid_export_limit, range: [-100, 100], optional: true}
prepare:
  - Leave the inverter in *Load First*, with its time slots off.
  - >-
    Give Peakless the charging and discharging power that the inverter reaches at 100%. It is commanded in percent, so
    with lower figures it would run harder than planned.
caveats:
  - The inverter's firmware has to support Growatt's VPP commands. The integration shows their entities either way.
  - A hold is a charge at 1%, so spare sun may go to the grid and not to the battery.
  - Some inverters charge from the grid more slowly under these commands than in their own time slots.
battery:
  # Inverters without a battery have the VPP entities too.
  recognise: [power]
  level: level
  power: power
  power_is_charge: true
  sets_power: true
  lasts_minutes: 20
  # The timer has been seen not to end a command on a MOD TL3-XH.
  after_crash: The command should end within 20 minutes, but may stay. Disable VPP Remote Control and VPP Status.
  # Above 0% the inverter puts the battery first, and otherwise the grid. Inverters differ in what they do at 0%, so no
  # mode uses it. The entity's step is 5%, but the inverter takes any whole percent: hence the plain action.
  modes:
    no_discharge:
      steps:
        - {set: percent, to: 1, always: true}
        - {set: grid_charging, to: Disabled}
        - &send
          - {set: minutes, to: 20, always: true}
          - if: "{{ $authority.state != 'Enabled' }}"
            then:
              - {set: authority, to: Enabled}
              # Remote control is ignored until the inverter has handed over.
              - delay: 1
          - {set: remote, to: Enabled, always: true}
    charge:
      steps:
        - variables: {share: "{{ clamp(100 * power_w / charge_w, 1, 100) | int }}"}
        - &set_share
          if: "{{ $percent.number != share }}"
          then:
            - {action: number.set_value, target: {entity_id: $percent}, data: {value: "{{ share }}"}}
        - {set: grid_charging, to: Enabled}
        - *send
    discharge:
      steps:
        - variables: {share: "{{ -(clamp(100 * power_w / discharge_w, 1, 100) | int) }}"}
        - *set_share
        - *send
    auto:
      steps:
        - {set: remote, to: Disabled, always: true}
        - restore: percent
        - restore: minutes
        - restore: grid_charging
        - restore: authority
solar:
  caveats:
    - For curtailing, set **Grid Export Limit** to what you may export, and then **Limit Grid Export** to your meter.
  power: panels
  limit_number: export_limit
