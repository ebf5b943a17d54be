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
    finish_by:
      example: "2027-01-16 07:00:00"
      selector:
        datetime:

cancel:
  fields:
    device_id: *appliance

replan:

get_plan:
