name: GoodWe hybrid
integration: goodwe
source: {version: "2026.12.4"}
unique_id: goodwe-{}-*
entities:
  depth: {platform: number, key: battery_discharge_depth, range: [0, 99]}
  # One that is 0 A, or beyond the entity's range, could not be put back. It is then left alone.
  charge_current:
    {platform: number, key: battery_charge_current, range: [0, 100], never_own: 0, optional: true, since: "2026.12"}
  level: {platform: sensor, key: battery_soc}
  power: {platform: sensor, key: pbattery1}
  panels: {platform: sensor, key: ppv}
  export_limit: {platform: number, key: grid_export_limit, range: [0, 10000]}
prepare:
  - Leave the inverter in *general* mode.
caveats:
  - This integration cannot force the battery. The custom GoodWe integration can.
  - A hold keeps the level that the battery had when it began, so later sun can still be used.
  - Keeping it from charging needs Home Assistant 2026.12, and a charge current of your own between 1 and 100 A.
battery:
  recognise: [level]
  level: level
  power: power
  after_crash: The mode stays. Reset it in GoodWe's app.
  modes:
    auto:
      steps:
        # The integration does not poll these, so they may have been changed in GoodWe's app.
        - &read
          - {action: homeassistant.update_entity, data: {entity_id: $depth}}
          - {action: homeassistant.update_entity, data: {entity_id: $charge_current}}
        - restore: depth
        - restore: charge_current
    no_discharge:
      steps:
        - *read
        - {set: depth, to: "{{ [100 - target_soc, $depth.own] | min }}"}
        - restore: charge_current
    no_charge:
      needs: charge_current
      steps:
        - *read
        - restore: depth
        - {set: charge_current, to: 0}
solar:
  caveats:
    - Curtailing works only if the export limit is turned on in the inverter.
  power: panels
  limit_number: export_limit
