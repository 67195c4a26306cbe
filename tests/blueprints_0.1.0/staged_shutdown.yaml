blueprint:
  name: "UPS Direct: staged shutdown"
  description: >-
    In an outage: sheds loads after some minutes, shuts hosts down when the battery is low or the link is lost,
    and can switch the UPS off. Wakes everything once mains is stable and the battery has recovered.
    Each stage runs once, also across a restart. Stages run one after another, so keep their actions short.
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
    memory:
      name: Memory
      description: >-
        A text helper for this automation alone, with the default settings and no initial value.
        It records what has been done, so that a restart neither repeats a stage nor forgets to wake up.
      selector:
        entity:
          filter:
            domain: input_text
    shedding:
      name: "Stage 1: shed loads"
      icon: mdi:power-plug-off-outline
      input:
        shed_minutes:
          name: After
          description: Counted from the start of the outage. Loads are shed sooner if hosts must be shut down.
          default: 5
          selector:
            number: { min: 0, max: 1440, step: 0.5, unit_of_measurement: min, mode: box }
        shed_actions:
          name: Shed actions
          default: []
          selector:
            action:
        restore_actions:
          name: Restore actions
          description: Run once mains is stable, if loads were shed.
          default: []
          selector:
            action:
    hosts:
      name: "Stage 2: shut hosts down"
      icon: mdi:server-off
      input:
        shutdown_actions:
          name: Shutdown actions
          description: Leave Home Assistant's own host for the last actions.
          default: []
          selector:
            action:
        on_link_loss:
          name: Also when the link is lost on battery
          default: true
          selector:
            boolean:
        link_loss_seconds:
          name: Link lost for
          default: 30
          selector:
            number: { min: 0, max: 3600, unit_of_measurement: s, mode: box }
    nut:
      name: NUT clients
      icon: mdi:lan
      collapsed: true
      input:
        shut_down_clients:
          name: Shut the NUT clients down first
          description: >-
            Needs UPS Direct's NUT server, and either its option "Allow shutting clients down" or the UPS's
            option "Allow power control".
          default: false
          selector:
            boolean:
        clients_sensor:
          name: Sensor that counts the clients
          description: >-
            If set, the shutdown actions wait until it reaches 0. The server's sensor counts the clients of all
            UPSes, and a client logs out when it begins to shut down, not when it is done.
          default: ""
          selector:
            entity:
              filter:
                domain: sensor
        clients_seconds:
          name: Wait for the clients at most
          default: 60
          selector:
            number: { min: 0, max: 900, unit_of_measurement: s, mode: box }
    ending:
      name: "Stage 3: switch off"
      icon: mdi:power
      collapsed: true
      input:
        switch_off:
          name: Switch the UPS off
          description: >-
            Needs a UPS that can be switched, and its option "Allow power control". This automation cancels the
            command if mains returns in time, and otherwise starts the UPS again. **If this UPS also feeds
            Home Assistant or the link to it, nobody may be left to do so, and the output may stay off.**
          default: false
          selector:
            boolean:
        switch_off_seconds:
          name: Delay
          description: Longer than your slowest host or NUT client takes to shut down.
          default: 180
          selector:
            number: { min: 10, max: 999, unit_of_measurement: s, mode: box }
        last_actions:
          name: Last actions
          description: Run after all the others. This is the place to shut Home Assistant's own host down.
          default: []
          selector:
            action:
    waking:
      name: "Stage 4: wake up"
      icon: mdi:server
      input:
        wake_actions:
          name: Wake-up actions
          description: Run only if hosts were shut down.
          default: []
          selector:
            action:
        stable_minutes:
          name: Mains stable for
          default: 5
          selector:
            number: { min: 0.5, max: 1440, step: 0.5, unit_of_measurement: min, mode: box }
        wake_charge:
          name: Battery charged to
          default: 50
          selector:
            number: { min: 0, max: 100, unit_of_measurement: "%" }
        charge_hours:
          name: Wait for that charge at most
          description: A worn battery may never reach it.
          default: 8
          selector:
            number: { min: 1, max: 168, unit_of_measurement: h, mode: box }

# A run works out each next step from the UPS's status and the memory, whatever triggered it, so one waiting
# run stands for any number of triggers. It also takes over if an action's error ends the run before it.
mode: queued
max: 2
max_exceeded: silent

variables:
  device: !input ups
  helper: !input memory
  shed_minutes: !input shed_minutes
  on_link_loss: !input on_link_loss
  link_loss_seconds: !input link_loss_seconds
  shut_down_clients: !input shut_down_clients
  clients_sensor: !input clients_sensor
  switch_off: !input switch_off
  switch_off_seconds: !input switch_off_seconds
  stable_minutes: !input stable_minutes
  wake_charge: !input wake_charge
  charge_hours: !input charge_hours
  # The memory holds the stages that have run, and the steps that are owed once mains is back.
  stages: [shed, clients, hosts, switch_off, last]
  owed_after:
    shed: [restore]
    clients: [wake]
    hosts: [wake]
    switch_off: [cancel, start]
    last: []
  debts: [cancel, start, restore, wake]

triggers:
  - trigger: ups_direct.power_lost
    target:
      device_id: !input ups
  - trigger: ups_direct.battery_low
    target:
      device_id: !input ups
  - trigger: ups_direct.connection_lost
    target:
      device_id: !input ups
  - trigger: ups_direct.power_restored
    target:
      device_id: !input ups
  - trigger: state
    entity_id: !input memory
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded

actions:
  - variables:
      memory: "{{ states(helper).split() | select('in', stages + debts) | list }}"
      in_outage: false
      step: wait
  - if: "{{ states[helper] is none or is_state(helper, 'unavailable') }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "{{ this.entity_id }}"
          title: The staged shutdown has no memory
          message: "`{{ helper }}` is missing. Stages still run, but may be repeated, and wake-up may be forgotten."
        continue_on_error: true
  - repeat:
      while: "{{ step != 'done' }}"
      sequence:
        - alias: Wait until a step is due
          repeat:
            # Home Assistant ends a loop that goes round too often, hence a loop within a loop.
            until: "{{ step != 'wait' or repeat.index >= 1000 }}"
            sequence:
              - variables: { ups: null }
              - alias: This fails while the UPS's entry is being reloaded
                action: ups_direct.get_status
                data:
                  device_id: !input ups
                response_variable: ups
                continue_on_error: true
              - variables:
                  in_outage: "{{ in_outage if ups is none else ups.outage is not none }}"
                  step: >-
                    {% if ups is none %}
                      {{ 'wait' if memory or in_outage or repeat.index < 3 else 'done' }}
                    {% elif in_outage %}
                      {% set seen = ups.mains is false %}
                      {% set low = ups.outage.battery_low %}
                      {# Just after a start, mains may well be back and the gateway still booting. #}
                      {% set patience = [link_loss_seconds, 120] | max if not ups.has_answered
                                        else 0 if low else link_loss_seconds %}
                      {% set urgent = low if seen else (low or on_link_loss) and ups.unobserved_for >= patience %}
                      {% set due = {
                           'shed': urgent or (seen and ups.outage.duration >= shed_minutes * 60),
                           'clients': urgent and shut_down_clients,
                           'hosts': urgent,
                           'switch_off': urgent and switch_off and ups.status == 'on_battery',
                           'last': urgent and ups.has_answered,
                         } %}
                      {{ stages | select('in', due.items() | selectattr(1) | map('first') | list)
                                | reject('in', memory) | first | default('wait') }}
                    {% elif not memory %}
                      done
                    {% elif not ups.mains %}
                      wait
                    {% else %}
                      {% set steady = ups.mains_stable_for %}
                      {% set stable = steady >= stable_minutes * 60 %}
                      {% set charged = (ups.battery_charge or 0) >= wake_charge or steady >= charge_hours * 3600 %}
                      {# Hosts boot by themselves when their power returns, and must be protected again. #}
                      {% set rebooted = ups.last_outage is not none
                                        and (ups.last_outage.output_lost or ups.last_outage.partly_unobserved) %}
                      {% if 'cancel' in memory %}
                        cancel
                      {% elif memory | select('in', stages) | list and (stable or rebooted) %}
                        rearm
                      {% elif ups.status == 'off' %}
                        {{ 'start' if 'start' in memory and stable and charged else 'wait' }}
                      {% elif 'start' in memory %}
                        {# The cancellation may have been lost: only the end of the delay tells. #}
                        {{ 'stayed_on' if steady > switch_off_seconds + 15 else 'wait' }}
                      {% elif 'restore' in memory and stable %}
                        restore
                      {% elif 'wake' in memory and stable and charged %}
                        wake
                      {% else %}
                        wait
                      {% endif %}
                    {% endif %}
              - if: "{{ step == 'wait' }}"
                then:
                  - wait_for_trigger:
                      - trigger: ups_direct.power_lost
                        target:
                          device_id: !input ups
                      - trigger: ups_direct.battery_low
                        target:
                          device_id: !input ups
                      - trigger: ups_direct.power_restored
                        target:
                          device_id: !input ups
                    timeout: "{{ 5 if in_outage else 15 }}"
        - if: "{{ step not in ['wait', 'done'] }}"
          then:
            - alias: Record the step on disk before taking it, so that nothing can repeat it
              sequence:
                - variables:
                    memory: >-
                      {% if step in stages %}
                        {{ (memory + [step] + owed_after[step]) | unique | list }}
                      {% else %}
                        {{ memory | reject('in', {'rearm': stages, 'stayed_on': ['start']}.get(step, [step])) | list }}
                      {% endif %}
                - action: input_text.set_value
                  target:
                    entity_id: !input memory
                  data:
                    value: "{{ memory | join(' ') }}"
                  continue_on_error: true
                - action: homeassistant.save_persistent_states
                  continue_on_error: true
            - continue_on_error: true
              choose:
                - conditions: "{{ step == 'shed' }}"
                  sequence: !input shed_actions
                - conditions: "{{ step == 'clients' }}"
                  sequence:
                    - action: ups_direct.shut_down_clients
                      data:
                        device_id: !input ups
                    - if: "{{ clients_sensor | length > 0 }}"
                      then:
                        - wait_template: "{{ is_state(clients_sensor, '0') }}"
                          timeout: !input clients_seconds
                - conditions: "{{ step == 'hosts' }}"
                  sequence: !input shutdown_actions
                - conditions: "{{ step == 'switch_off' }}"
                  sequence:
                    - action: ups_direct.shutdown
                      data:
                        device_id: !input ups
                        delay: !input switch_off_seconds
                - conditions: "{{ step == 'last' }}"
                  sequence: !input last_actions
                - conditions: "{{ step == 'cancel' and ups.status != 'off' }}"
                  sequence:
                    - action: ups_direct.cancel_shutdown
                      data:
                        device_id: !input ups
                - conditions: "{{ step == 'start' }}"
                  sequence:
                    - action: ups_direct.start
                      data:
                        device_id: !input ups
                      continue_on_error: true
                    - delay: 30
                    - action: ups_direct.get_status
                      data:
                        device_id: !input ups
                      response_variable: ups
                    - if: "{{ ups.status in ['off', none] }}"
                      then:
                        - action: persistent_notification.create
                          data:
                            title: "{{ device_name(device) }}: the output has not come back on"
                            message: The start command was sent once and is not repeated. Please start the UPS.
                - conditions: "{{ step == 'restore' }}"
                  sequence: !input restore_actions
                - conditions: "{{ step == 'wake' }}"
                  sequence: !input wake_actions
