blueprint:
  name: "UPS Direct: staged shutdown"
  description: >-
    In an outage: sheds loads after some minutes, shuts hosts down when the battery is low or the link is lost,
    and can switch the UPS off. Wakes everything once mains is stable and the battery has recovered.
    Each stage runs once, also across a restart. An action starts at most 2 s after the one before it, unless that is a delay.
    The UPS's own protection plan does the same, needs no blueprint, and also tells your phone.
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
        Optional. A text helper for this automation alone, which then shows the steps taken and owed.
      default: ""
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
          description: >-
            Run after all the others, and never for a lost link alone. This is the place to shut Home Assistant's
            own host down.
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

mode: queued
max: 20

variables:
  helper: !input memory

# The integration runs these inputs as a protection plan for as long as the automation is on.
triggers:
  - trigger: ups_direct.staged_shutdown
    target:
      device_id: !input ups
    options:
      memory: !input memory
      shed_minutes: !input shed_minutes
      shed_actions: !input shed_actions
      restore_actions: !input restore_actions
      shutdown_actions: !input shutdown_actions
      on_link_loss: !input on_link_loss
      link_loss_seconds: !input link_loss_seconds
      shut_down_clients: !input shut_down_clients
      clients_sensor: !input clients_sensor
      clients_seconds: !input clients_seconds
      switch_off: !input switch_off
      switch_off_seconds: !input switch_off_seconds
      last_actions: !input last_actions
      wake_actions: !input wake_actions
      stable_minutes: !input stable_minutes
      wake_charge: !input wake_charge
      charge_hours: !input charge_hours

actions:
  - condition: "{{ helper | length > 0 and trigger.steps is defined }}"
  - if: "{{ states[helper] is none or is_state(helper, 'unavailable') }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "{{ this.entity_id }}"
          title: The staged shutdown has no memory
          message: "`{{ helper }}` is missing. The stages run without it, so you can clear that input."
    else:
      - action: input_text.set_value
        target:
          entity_id: "{{ helper }}"
        data:
          value: "{{ trigger.steps[:100] }}"
