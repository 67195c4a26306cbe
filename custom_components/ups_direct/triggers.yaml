power_lost:
  target: &ups
    entity:
      integration: ups_direct
      domain: event
  fields:
    for:
      selector:
        duration:

power_restored:
  target: *ups

battery_low:
  target: *ups

alarm_raised: &alarm
  target: *ups
  fields:
    severity:
      required: true
      default: warning
      selector:
        select:
          translation_key: severity
          options: [information, warning, major, critical]

alarm_cleared: *alarm

connection_lost:
  target: *ups

connection_restored:
  target: *ups

output_lost:
  target: *ups

output_restored:
  target: *ups

bypass_started:
  target: *ups

battery_test_finished:
  target: *ups
