name: Fronius hybrid
integration: fronius
source: {version: "2026.12.4"}
unique_id: "*-{}"
entities:
  charge_limit: {platform: number, key: battery_charge_power_limit, range: [-100, 100]}
  charge_limit_on: {platform: switch, key: battery_charge_power_limit_enabled}
  discharge_limit: {platform: number, key: battery_discharge_power_limit, range: [-100, 100]}
  discharge_limit_on: {platform: switch, key: battery_discharge_power_limit_enabled}
  from_grid: {platform: switch, key: battery_grid_charging, optional: true}
  full_power: {platform: sensor, key: battery_power_limit_reference, optional: true, since: "2026.12"}
  level: {platform: sensor, key: state_of_charge}
  power: {platform: sensor, key: power_battery}
  capacity: {platform: sensor, key: capacity_maximum, optional: true}
  panels: {platform: sensor, key: power_photovoltaics}
  output_limit: {platform: number, key: ac_power_limit, range: [0, 100]}
  output_limit_on: {platform: switch, key: ac_power_limit_enabled}
  full_output: {platform: sensor, key: ac_power_limit_reference, optional: true, since: "2026.12"}
enable_control: In the inverter's web interface, turn on Modbus TCP and *inverter control via Modbus*.
prepare:
  - In the inverter's web interface, allow charging from the grid, and set any permanent limit there. Home Assistant's two
    battery limits belong to Peakless.
  - From Home Assistant 2026.12, turn on the integration's option to revert the limits.
caveats:
  - Charging from the grid and selling need Home Assistant 2026.12.
  - A forced power is a least power. The sun may charge faster, and the house may draw more.
battery:
  recognise: [discharge_limit, level]
  level: level
  power: power
  capacity_kwh: $capacity.kwh
  charge_kw: $full_power.watts / 1000
  sets_power: true
  after_crash: The mode stays or, with the revert option, ends within an hour
  # A limit of 0% holds one direction, and a negative one forces the other. The other limit goes off first, since the
  # inverter refuses two that leave no power between them.
  modes:
    auto:
      steps:
        - {set: charge_limit_on, to: off}
        - {set: discharge_limit_on, to: off}
        - restore: from_grid
      shown: $charge_limit_on.state == 'off' and $discharge_limit_on.state == 'off'
    no_discharge:
      steps:
        - {set: charge_limit_on, to: off}
        - {set: discharge_limit, to: 0}
        - {set: discharge_limit_on, to: on}
        - restore: from_grid
      shown: $discharge_limit_on.state == 'on' and $charge_limit_on.state == 'off' and $discharge_limit.state | float(1) == 0
    charge:
      needs: from_grid
      takes: {discharge_limit: -1}
      steps:
        - {set: from_grid, to: on}
        - {set: charge_limit_on, to: off}
        - set: discharge_limit
          to: &forced "{{ -([1, (100 * power_w / ($full_power.watts or charge_w)) | round] | max) }}"
        - {set: discharge_limit_on, to: on}
      shown: $discharge_limit_on.state == 'on' and $charge_limit_on.state == 'off' and $discharge_limit.number < 0
    no_charge:
      steps:
        - {set: discharge_limit_on, to: off}
        - {set: charge_limit, to: 0}
        - {set: charge_limit_on, to: on}
        - restore: from_grid
      shown: $charge_limit_on.state == 'on' and $discharge_limit_on.state == 'off' and $charge_limit.state | float(1) == 0
    discharge:
      takes: {charge_limit: -1}
      steps:
        - {set: discharge_limit_on, to: off}
        - {set: charge_limit, to: *forced}
        - {set: charge_limit_on, to: on}
        - restore: from_grid
      shown: $charge_limit_on.state == 'on' and $discharge_limit_on.state == 'off' and $charge_limit.number < 0
solar:
  caveats:
    - Curtailing limits all that the inverter gives, also from its battery. It needs *inverter control via Modbus*.
  power: panels
  rated_kw: $full_output.watts / 1000
  limits: production
  battery_power: power
  limit:
    # Never above a limit that its owner has in force.
    - set: output_limit
      to: "{{ [100 * limit_w / ($full_output.watts or rated_w), $output_limit.own if $output_limit_on.own == 'on' else 100] | min }}"
    - {set: output_limit_on, to: on}
  release:
    - restore: output_limit_on
    - restore: output_limit
