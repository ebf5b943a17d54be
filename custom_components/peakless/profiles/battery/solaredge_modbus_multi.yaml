name: SolarEdge with Modbus Multi
integration: solaredge_modbus_multi
source: {repository: WillCodeForCats/solaredge-modbus-multi, version: "3.3.6"}
unique_id: "*{}"
entities:
  # A write asks for a poll, and Home Assistant keeps such polls 10 seconds apart.
  control_mode: {platform: select, key: _storage_control_mode, usual: Maximize Self Consumption, shows_within: 15}
  charge_policy: {platform: select, key: _ac_charge_policy, shows_within: 15}
  # These five are available only under remote control.
  default_mode: {platform: select, key: _storage_default_mode, comes_and_goes: true, shows_within: 15}
  command: {platform: select, key: _storage_command_mode, comes_and_goes: true, shows_within: 15}
  timeout: {platform: number, key: _storage_command_timeout, range: [0, 86400], comes_and_goes: true, shows_within: 15}
  charge_limit:
    {platform: number, key: _storage_charge_limit, range: [0, 1000000], comes_and_goes: true, shows_within: 15}
  discharge_limit:
    {platform: number, key: _storage_discharge_limit, range: [0, 1000000], comes_and_goes: true, shows_within: 15}
  # With several batteries on one inverter, each of these has several matches, and is asked for. The power is optional
  # for the panels of an inverter without a battery.
  level: {platform: sensor, key: _battery_soe}
  power: {platform: sensor, key: "_B[123]_dc_power", optional: true}
  capacity: {platform: sensor, key: _max_energy, optional: true}
  rated_charge: {platform: sensor, key: _max_charge_power, optional: true}
  rated_discharge: {platform: sensor, key: _max_discharge_power, optional: true}
  # The inverter's own: that of a battery has _B1 before the key, where this has the serial number.
  dc_power: {platform: sensor, key: "[!_]??_dc_power"}
  power_limit: {platform: number, key: _active_power_limit_set, range: [0, 100], usual: 100, optional: true}
enable_control: >-
  In the integration's options, turn on **Auto-Detect Batteries** and **Power Control Options**, and then **Enable
  Storage Control**.
prepare:
  - Have any storage profile in SolarEdge's portal removed.
  - Set the integration's **Polling Frequency** to 30 seconds or less. Its default of 5 minutes is too slow.
caveats:
  - A change of mode can take a minute, since Peakless waits for each setting to show.
  - With several batteries on one inverter, Peakless asks for sensors of their joint level and power.
  - A battery on a follower inverter may ignore its commands.
  - The default mode, the timeout and both limits of *Remote Control* are overwritten, and not put back.
battery:
  # An inverter without a battery has the selects too, but not the limits.
  recognise: [charge_limit, level]
  level: level
  power: power
  power_is_charge: true
  capacity_kwh: $capacity.kwh
  charge_kw: $rated_charge.watts / 1000
  discharge_kw: $rated_discharge.watts / 1000
  checks:
    # Auto would either drop the owner's programme or not be self-consumption.
    - holds: $control_mode.state in ['Maximize Self Consumption', 'Remote Control']
      otherwise: Set `$control_mode` to *Maximize Self Consumption*, which is what Peakless puts back.
  sets_power: true
  lasts_minutes: 60
  renewal_is_stored: true
  after_crash: Self-consumption within an hour
  # The command and its own limit lapse, so they are written even if they seem unchanged. That limit comes before the
  # command and the other after it, so that nothing is ever forced at full power by mistake.
  modes:
    no_discharge:
      steps:
        - &remote
          - {set: control_mode, to: Remote Control}
          - {set: default_mode, to: Maximize Self Consumption}
          # The inverter's own default, so that it is seldom written.
          - {set: timeout, to: 3600}
        - restore: charge_policy
        - {set: discharge_limit, watts: 0, always: true}
        - {set: command, to: Maximize Self Consumption, always: true}
        - &free_charge {set: charge_limit, watts: "{{ charge_w }}"}
      shown: >-
        $control_mode.state == 'Remote Control' and $command.state == 'Maximize Self Consumption'
        and $discharge_limit.state | float(1) == 0
    charge:
      steps:
        - *remote
        - {set: charge_policy, to: Always Allowed}
        - {set: charge_limit, watts: "{{ power_w }}", always: true}
        - {set: command, to: Charge from Solar Power and Grid, always: true}
        - &free_discharge {set: discharge_limit, watts: "{{ discharge_w }}"}
      shown: $control_mode.state == 'Remote Control' and $command.state == 'Charge from Solar Power and Grid'
    no_charge:
      steps:
        - *remote
        - restore: charge_policy
        - {set: command, to: Discharge to Minimize Import, always: true}
        - *free_charge
        - *free_discharge
      shown: $control_mode.state == 'Remote Control' and $command.state == 'Discharge to Minimize Import'
    discharge:
      steps:
        - *remote
        - restore: charge_policy
        - {set: discharge_limit, watts: "{{ power_w }}", always: true}
        - {set: command, to: Discharge to Maximize Export, always: true}
        - *free_charge
      shown: $control_mode.state == 'Remote Control' and $command.state == 'Discharge to Maximize Export'
    auto:
      steps:
        - if: "{{ $control_mode.state == 'Remote Control' }}"
          then:
            - {set: command, to: Maximize Self Consumption}
            - {set: default_mode, to: Maximize Self Consumption}
            - *free_charge
            - *free_discharge
        - restore: charge_policy
        - restore: control_mode
      shown: >-
        $control_mode.state == 'Maximize Self Consumption'
        or $control_mode.state == 'Remote Control' and $command.state == 'Maximize Self Consumption'
solar:
  caveats:
    - If the inverter has a battery, the panels' power is right only with **Auto-Detect Batteries**.
    - Curtailing needs **Auto-Detect Additional Entities** in the integration's options.
  # The battery is on the panels' side of the inverter, so its DC power lacks what goes into the battery.
  power: dc_power
  charging_power: power
  limits: production
  battery_power: power
  limit_number: power_limit
