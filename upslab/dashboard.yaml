title: My UPS
type: sections
max_columns: 2
sections:
  - type: grid
    cards:
      - {type: heading, heading: My UPS, icon: mdi:power-plug-battery}
      - type: tile
        entity: sensor.my_ups_status
        name: {type: entity}
        color: green
        visibility: [{condition: state, entity: sensor.my_ups_status, state: &protected [online, eco]}]
      - type: tile
        entity: sensor.my_ups_status
        name: {type: entity}
        color: deep-orange
        visibility: [{condition: state, entity: sensor.my_ups_status, state_not: *protected}]
      - {type: tile, entity: sensor.my_ups_battery_runtime, name: {type: entity}}
      - type: gauge
        entity: sensor.my_ups_battery_charge
        name: {type: entity}
        severity: {red: 0, yellow: 20, green: 50}
        grid_options: {columns: 6}
      - type: gauge
        entity: sensor.my_ups_load
        name: {type: entity}
        severity: {green: 0, yellow: 80, red: 95}
        grid_options: {columns: 6}
      - type: markdown
        content: |
          {% set alarms = state_attr('sensor.my_ups_active_alarms', 'alarms') %}
          {% for alarm in alarms or [] %}
          <ha-alert alert-type="{{ 'warning' if alarm.severity == 'warning' else 'error' }}">{{ alarm.name | e }}</ha-alert>
          {% endfor %}
          {% if alarms is none %}
          <ha-alert alert-type="warning">The alarms cannot be read</ha-alert>
          {% elif not alarms %}
          <ha-alert alert-type="success">No alarms</ha-alert>
          {% endif %}
        text_only: true
  - type: grid
    cards:
      - {type: heading, heading: History, icon: mdi:chart-line}
      - type: history-graph
        hours_to_show: 1
        entities:
          - {entity: sensor.my_ups_status, name: {type: entity}}
          - {entity: sensor.my_ups_battery_charge, name: {type: entity}}
          - {entity: sensor.my_ups_load, name: {type: entity}}
  - type: grid
    cards:
      - {type: heading, heading: Power, icon: mdi:flash}
      - {type: tile, entity: sensor.my_ups_input_voltage_l1, name: {type: entity}}
      - {type: tile, entity: sensor.my_ups_output_voltage_l1, name: {type: entity}}
      - {type: tile, entity: sensor.my_ups_output_power, name: {type: entity}}
      - {type: tile, entity: sensor.my_ups_output_energy, name: {type: entity}}
      - {type: tile, entity: sensor.my_ups_last_outage, name: {type: entity}}
      - {type: tile, entity: sensor.my_ups_last_outage_duration, name: {type: entity}}
  - type: grid
    cards:
      - {type: heading, heading: Controls, icon: mdi:gesture-tap-button}
      - type: tile
        entity: button.my_ups_start_battery_test
        name: {type: entity}
        hide_state: true
        tap_action: &test
          action: perform-action
          perform_action: button.press
          target: {entity_id: button.my_ups_start_battery_test}
          confirmation: {text: "Run the load on the battery to test it?"}
        icon_tap_action: *test
      - type: tile
        entity: button.my_ups_stop_battery_test
        name: {type: entity}
        hide_state: true
        tap_action: &stop_test
          action: perform-action
          perform_action: button.press
          target: {entity_id: button.my_ups_stop_battery_test}
          confirmation: {text: "Stop the battery test?"}
        icon_tap_action: *stop_test
      - type: tile
        entity: button.my_ups_start
        name: {type: entity}
        hide_state: true
        color: green
        tap_action: &start
          action: perform-action
          perform_action: button.press
          target: {entity_id: button.my_ups_start}
          confirmation: {text: "Switch the output on?"}
        icon_tap_action: *start
      - type: tile
        entity: button.my_ups_shut_down
        name: {type: entity}
        hide_state: true
        color: red
        tap_action: &shut_down
          action: perform-action
          perform_action: button.press
          target: {entity_id: button.my_ups_shut_down}
          confirmation: {text: "Switch the output off? Everything on this UPS will lose power."}
        icon_tap_action: *shut_down
      - type: tile
        entity: button.my_ups_cancel_shutdown
        name: {type: entity}
        hide_state: true
        tap_action: &cancel
          action: perform-action
          perform_action: button.press
          target: {entity_id: button.my_ups_cancel_shutdown}
          confirmation: {text: "Cancel the shutdown?"}
        icon_tap_action: *cancel
      - {type: tile, entity: select.my_ups_operating_mode, name: {type: entity}}
