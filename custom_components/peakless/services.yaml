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
    duration_minutes:
      example: 45
      selector:
        number:
          min: 5
          max: 720
          unit_of_measurement: min
          mode: box
    energy_kwh:
      example: 0.8
      selector:
        number:
          min: 0.01
          max: 50
          step: any
          unit_of_measurement: kWh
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
