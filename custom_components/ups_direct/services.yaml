start:
  fields:
    device_id: &ups
      required: true
      selector:
        device:
          filter:
            integration: ups_direct
          entity:
            integration: ups_direct
            domain: binary_sensor
            device_class: connectivity
    delay: &delay
      selector:
        number:
          min: 0
          max: 999
          unit_of_measurement: s
          mode: box

shutdown:
  fields:
    device_id: *ups
    mode:
      default: output
      selector:
        select:
          translation_key: shutdown_mode
          options: [output, return, inverter]
    delay: *delay

cancel_shutdown:
  fields:
    device_id: *ups

start_battery_test:
  fields:
    device_id: *ups
    type:
      default: quick
      selector:
        select:
          translation_key: battery_test_type
          options: [quick, maintenance]

stop_battery_test:
  fields:
    device_id: *ups

shut_down_clients:
  fields:
    device_id: *ups

get_battery_cells:
  fields:
    device_id: *ups

get_outages:
  fields:
    device_id: *ups

get_status:
  fields:
    device_id: *ups

rehearse:
  fields:
    device_id: *ups
    live:
      default: false
      selector:
        boolean:
