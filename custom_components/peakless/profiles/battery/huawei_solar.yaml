name: Huawei LUNA
integration: huawei_solar
source: {repository: wlcrs/huawei_solar, version: "2.1.2"}
# A serial number stands before the key. Keys end in each other, such as input_power and total_dc_input_power.
unique_id: "*[A-Z0-9]_{}"
entities:
  # A limit of 0 W is a hold that something left behind.
  charge_limit:
    {platform: number, key: storage_maximum_charging_power, range: [0, 5000], usual: max, never_own: 0, shows_within: 15}
  discharge_limit:
    {platform: number, key: storage_maximum_discharging_power, range: [0, 5000], usual: max, never_own: 0, shows_within: 15}
  level: {platform: sensor, key: storage_state_of_capacity}
  power: {platform: sensor, key: storage_charge_discharge_power}
  capacity: {platform: sensor, key: storage_rated_capacity, optional: true}
  panels: {platform: sensor, key: input_power}
  rating: {platform: sensor, key: rated_power, optional: true}
  # Disabled by default. A limit of 0 W counts as the owner's too, since the grid's operator may require it.
  export_mode: {platform: sensor, key: active_power_control_mode, usual: Unlimited}
enable_control: Reconfigure the integration with *elevate permissions*.
prepare:
  - Turn on *charge from grid*, and use *maximise self consumption*.
caveats:
  - This is not meant for a system with an EMMA.
battery:
  # The actions take neither the inverter nor one battery, but the device for all its batteries, which has this sensor.
  recognise: [level]
  level: level
  power: power
  power_is_charge: true
  capacity_kwh: $capacity.kwh
  charge_kw: $charge_limit.own * $charge_limit.max_watts / $charge_limit.max / 1000
  discharge_kw: $discharge_limit.own * $discharge_limit.max_watts / $discharge_limit.max / 1000
  sets_power: true
  # Long, since each renewal writes four registers that may be stored.
  lasts_minutes: 120
  renewal_is_stored: true
  after_crash: Forcing ends within two hours. Reset a limit of 0 W in Huawei's app.
  modes:
    auto:
      steps:
        - &stop {action: huawei_solar.stop_forcible_charge, data: {device_id: $device}}
        - &restore [restore: charge_limit, restore: discharge_limit]
    # Both limits are restored before anything is forced, so at 0 W there is nothing to stop.
    no_discharge:
      steps:
        - {if: "{{ $discharge_limit.state | float(1) != 0 }}", then: [*stop]}
        - {set: discharge_limit, to: 0}
        - restore: charge_limit
    charge:
      steps:
        - *restore
        - action: huawei_solar.forcible_charge
          data:
            device_id: $device
            power: "{{ [power_w, $charge_limit.max_watts] | min | int }}"
            duration: "{{ duration_s // 60 }}"
    no_charge:
      steps:
        - {if: "{{ $charge_limit.state | float(1) != 0 }}", then: [*stop]}
        - {set: charge_limit, to: 0}
        - restore: discharge_limit
    discharge:
      steps:
        - *restore
        - action: huawei_solar.forcible_discharge
          data:
            device_id: $device
            power: "{{ [power_w, $discharge_limit.max_watts] | min | int }}"
            duration: "{{ duration_s // 60 }}"
solar:
  caveats:
    - The panels are curtailed only if the inverter has no export limit of its own.
  power: panels
  rated_kw: $rating.watts / 1000
  # The actions replace the inverter's whole rule for export, so they are used only where its owner has none.
  limit:
    - if: "{{ $export_mode.own == 'Unlimited' }}"
      then:
        - action: huawei_solar.set_maximum_feed_grid_power
          data: {device_id: $panels.device, power: "{{ limit_w }}"}
  release:
    - if: "{{ $export_mode.own == 'Unlimited' }}"
      then:
        - {action: huawei_solar.reset_maximum_feed_grid_power, data: {device_id: $panels.device}}
