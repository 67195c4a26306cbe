blueprint:
  name: "UPS Direct: scheduled battery test"
  description: >-
    Tests the battery on a schedule, but only on healthy mains with a charged battery, and reports how it went.
    It needs a UPS whose protocol can start a test.
  domain: automation
  homeassistant:
    min_version: 2026.10.0
  input:
    ups:
      name: UPS
      description: The UPS to test.
      selector:
        device:
          filter:
            integration: ups_direct
          entity:
            integration: ups_direct
            domain: binary_sensor
            device_class: connectivity
    at:
      name: Time
      default: "10:00:00"
      selector:
        time:
    weekday:
      name: Day
      default: tue
      selector:
        select:
          options:
            - { value: mon, label: Monday }
            - { value: tue, label: Tuesday }
            - { value: wed, label: Wednesday }
            - { value: thu, label: Thursday }
            - { value: fri, label: Friday }
            - { value: sat, label: Saturday }
            - { value: sun, label: Sunday }
    every:
      name: How often
      default: month
      selector:
        select:
          options:
            - { value: week, label: Every week }
            - { value: month, label: The first such day of each month }
            - { value: quarter, label: The first such day of each quarter }
    test_type:
      name: Type
      description: A maintenance test discharges the battery deeply, which leaves less for a real outage.
      default: quick
      selector:
        select:
          options:
            - { value: quick, label: Quick }
            - { value: maintenance, label: Maintenance }
    minimum_charge:
      name: Minimum charge
      default: 90
      selector:
        number: { min: 1, max: 100, unit_of_measurement: "%" }
    stable_minutes:
      name: Mains steady for
      description: How long mains must have been seen without a break.
      default: 10
      selector:
        number: { min: 0, max: 1440, unit_of_measurement: min, mode: box }
    report_actions:
      name: How to report
      description: >-
        These actions can use the variables `title`, `message` and `result`, which is `passed`, `failed`,
        `skipped`, `not_started`, `interrupted` or `unknown`.
      default:
        - action: persistent_notification.create
          data:
            title: "{{ title }}"
            message: "{{ message }}"
      selector:
        action:

# The second run is the one that reports a test which Home Assistant will not see the end of.
mode: parallel
max: 2

variables:
  device: !input ups
  every: !input every
  minimum_charge: !input minimum_charge
  stable_minutes: !input stable_minutes

triggers:
  - trigger: time
    at: !input at
    weekday: !input weekday
  - trigger: homeassistant
    event: shutdown
    id: stopping

conditions:
  - >-
    {% if trigger.id | default('') == 'stopping' %}
      {{ this.attributes.current > 0 }}
    {% else %}
      {{ every == 'week' or (now().day <= 7 and (every == 'month' or now().month % 3 == 1)) }}
    {% endif %}

actions:
  - variables:
      ups: null
      result: unknown
      message: Home Assistant stopped during the test, so the result is not known.
  - if: "{{ trigger.id | default('') != 'stopping' }}"
    then:
      - if: "{{ this.attributes.current > 0 }}"
        then:
          - stop: A test is under way.
      - &look
        sequence:
          - variables: { ups: null }
          - action: ups_direct.get_status
            data:
              device_id: !input ups
            response_variable: ups
            continue_on_error: true
      - variables:
          before: "{{ ups }}"
          result: skipped
          obstacle: >-
            {% if ups is none or ups.status is none or ups.alarms is none %}
              the state of the UPS is not known
            {% elif ups.status not in ['online', 'eco'] %}
              its status is "{{ ups.status | replace('_', ' ') }}"
            {% elif ups.mains_stable_for < stable_minutes * 60 %}
              mains has not been seen steady for long enough
            {% elif ups.alarms | selectattr('kind', 'eq', 'input') | list %}
              it has an input alarm
            {% elif ups.alarms | selectattr('severity', 'eq', 'critical') | list %}
              it has a critical alarm
            {% elif ups.battery_charge is none %}
              the battery's charge is not known
            {% elif ups.battery_charge < minimum_charge %}
              the battery is at {{ ups.battery_charge | round | int }} %
            {% endif %}
          message: "The test was not run: {{ obstacle }}."
      - if: "{{ not obstacle }}"
        then:
          - action: ups_direct.start_battery_test
            data:
              device_id: !input ups
              type: !input test_type
            continue_on_error: true
          - alias: Only the status tells whether the test started
            repeat:
              sequence:
                - delay: 1
                - *look
              until: "{{ repeat.index >= 30 or (ups is not none and ups.status in ['battery_test', 'on_battery']) }}"
          - variables:
              started: "{{ ups is not none and ups.status == 'battery_test' }}"
              seconds: 0
          - alias: Follow it for at most six hours
            repeat:
              while: "{{ ups is not none and ups.status == 'battery_test' and seconds < 21600 }}"
              sequence:
                - delay: 5
                - variables: { seconds: "{{ seconds + 5 }}" }
                - *look
          - alias: The verdict comes as an alarm, which may lag behind
            delay: 15
          - *look
          - variables:
              watched: >-
                {{ ups is not none and ups.mains_stable_for is number
                   and ups.mains_stable_for >= before.mains_stable_for + seconds + 15 }}
              result: >-
                {% if ups is not none and ups.outage_count != before.outage_count %}
                  interrupted
                {% elif ups is not none and ups.battery_test_failed and ups.status != 'battery_test'
                        and (started or before.battery_test_failed is false) %}
                  failed
                {% elif not watched or ups.status == 'battery_test' %}
                  unknown
                {% elif not started %}
                  not_started
                {% elif ups.battery_test_failed is false and ups.status in ['online', 'eco'] %}
                  passed
                {% else %}
                  unknown
                {% endif %}
              message: >-
                {% if result == 'interrupted' -%}
                The test was interrupted by an outage, and has no result.
                {%- elif result == 'failed' -%}
                The UPS reports a failed battery test.
                {{- ' It did so before this test too.' if before.battery_test_failed }}
                {%- elif result == 'not_started' -%}
                The test could not start, or was never seen running. The trace of this automation has any error.
                {%- elif result == 'passed' -%}
                The test ended after about {{ seconds }} s, and the UPS reports no failure.
                {%- else -%}
                The result is not known: the UPS was not seen to finish the test and give its verdict.
                {%- endif %}
  - variables:
      title: "{{ device_name(device) }}: battery test {{ result | replace('_', ' ') }}"
  - sequence: !input report_actions
