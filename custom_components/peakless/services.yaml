request:
  fields:
    device_id: &appliance
      required: true
      selector:
        device:
          multiple: true
          filter:
            - integration: peakless
              model: Programme appliance
            - integration: peakless
              model: Flexible load
            - integration: peakless
              model: Surplus load
            - integration: peakless
              model: Car
            - integration: peakless
              model: Hot water
    finish_by:
      example: "2027-01-16 07:00:00"
      selector:
        datetime:
    target:
      example: 90
      selector:
        number:
          min: 0
          max: 300
          mode: box

cancel:
  fields:
    device_id: *appliance

replan:

set_peak:
  fields:
    peak_kw:
      required: true
      example: 4.2
      selector:
        number:
          min: 0
          max: 1000
          step: any
          unit_of_measurement: kW
          mode: box

get_plan:
