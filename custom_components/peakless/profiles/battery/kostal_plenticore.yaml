name: Kostal Plenticore
integration: kostal_plenticore
source: {version: "2026.12.4"}
unique_id: "*_{}"
entities:
  # The spelling is Kostal's.
  threshold:
    platform: number
    key: devices:local_Battery:MinHomeComsumption
    range: [50, 38000]
    usual: min
    never_own: [38000]
  level: {platform: sensor, key: "devices:local:battery_SoC"}
  power: {platform: sensor, key: "devices:local:battery_P"}
  # The sensor that is named Solar Power counts the battery too.
  panels: {platform: sensor, key: _virt__pv_P}
  feed_in_limit: {platform: number, key: "devices:local_Inverter:ActivePowerLimitation", optional: true, range: [0, 10000]}
prepare:
  - Turn off smart and time-controlled battery use, and set battery management to internal.
caveats:
  - Peakless can only hold this battery, and cannot charge it from the grid or make it export.
  - An inverter that has gone to sleep during a hold at night may not discharge again before sunrise.
battery:
  recognise: [level]
  level: level
  power: power
  after_crash: A hold stays
  modes:
    auto:
      steps: [restore: threshold]
      shown: 0 < $threshold.number < $threshold.max
    no_discharge:
      # The battery covers the home only above this consumption. Its lowest level would do too, but moves in steps of
      # 5%, and the grid fills it.
      steps: [{set: threshold, to: "{{ $threshold.max }}"}]
      shown: 0 < $threshold.number == $threshold.max
solar:
  power: panels
  limits: export
  limit_number: feed_in_limit
