blueprint:
  name: "UPS Direct: notify"
  description: Tells you of an outage, a low battery, the return of mains, alarms and a lost connection.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    ups:
      name: UPS
      description: The UPS to watch.
      selector:
        device:
          filter:
            integration: ups_direct
          entity:
            integration: ups_direct
            domain: binary_sensor
            device_class: connectivity
    notify_actions:
      name: How to notify
      description: These actions can use the variables `title` and `message`.
      default:
        - action: persistent_notification.create
          data:
            title: "{{ title }}"
            message: "{{ message }}"
      selector:
        action:
    severity:
      name: Minimum alarm severity
      description: Input and bypass alarms that come with an outage are left out, as the outage says it all.
      default: warning
      selector:
        select:
          options:
            - { value: information, label: Information }
            - { value: warning, label: Warning }
            - { value: major, label: Major }
            - { value: critical, label: Critical }

# Side by side, so that a notification that hangs for want of a network holds up no other.
mode: parallel
max: 100

triggers:
  - trigger: ups_direct.power_lost
    id: power_lost
    target:
      device_id: !input ups
  - trigger: ups_direct.battery_low
    id: battery_low
    target:
      device_id: !input ups
  - trigger: ups_direct.power_restored
    id: power_restored
    target:
      device_id: !input ups
  - trigger: ups_direct.connection_lost
    id: connection_lost
    target:
      device_id: !input ups
  - trigger: ups_direct.alarm_raised
    id: alarm_raised
    target:
      device_id: !input ups
    options:
      severity: !input severity
  - trigger: ups_direct.alarm_cleared
    id: alarm_cleared
    target:
      device_id: !input ups
    options:
      severity: !input severity

conditions:
  - "{{ not (trigger.during_outage | default(false) and trigger.kind in ['input', 'bypass']) }}"

actions:
  # The UPS's name goes in the title only: a message may be read as markdown.
  - variables:
      change: "{{ trigger.id | default('test') }}"
      title: "{{ trigger.name | default('UPS') }}: {{ change | replace('_', ' ') }}"
      battery: >-
        {% if trigger.battery_charge | default(none) is number -%}
        Battery at {{ trigger.battery_charge | round | int }} %.
        {%- endif %}
        {% if trigger.battery_runtime | default(none) is number -%}
        About {{ trigger.battery_runtime | round | int }} min left.
        {%- endif %}
      message: >-
        {% if change == 'power_lost' -%}
        Mains has failed and the load is on battery. {{ battery }}
        {%- elif change == 'battery_low' -%}
        The battery is running out. {{ battery }}
        {%- elif change == 'power_restored' -%}
        Mains is back after {{ 'about ' if trigger.partly_unobserved }}
        {{- timedelta(seconds=trigger.duration | round) }}.
        {{- ' The output went off meanwhile.' if trigger.output_lost }}
        {{- ' Part of the outage was not observed.' if trigger.partly_unobserved }}
        {%- elif change == 'connection_lost' -%}
        The UPS has stopped answering{{ ' during an outage' if trigger.on_battery }}.
        {%- elif change == 'alarm_raised' -%}
        {{ trigger.alarm }} ({{ trigger.severity }}).
        {%- elif change == 'alarm_cleared' -%}
        {{ trigger.alarm }} is over.
        {%- else -%}
        This automation was run by hand.
        {%- endif %}
  - sequence: !input notify_actions
