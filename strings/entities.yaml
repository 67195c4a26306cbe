# The entities that every UPS has. Those of table rows are named in their rows.
entity:
  sensor:
    status:
      name: [Status, 状态]
      state:
        online: [Online, 在线]
        eco: [ECO, ECO 模式]
        on_battery: [On battery, 电池供电]
        battery_test: [Battery test, 电池测试]
        grid_support: [Grid support, 电网支撑]
        bypass: [Bypass, 旁路供电]
        "off": ["Off", 无输出]
    active_alarms:
      name: [Active alarms, 当前告警数]
      state_attributes: &alarm_list
        alarms:
          name: [Alarms, 告警]
  binary_sensor:
    on_battery:
      name: [On battery, 电池供电]
      state: &yes_no
        "on": ["Yes", 是]
        "off": ["No", 否]
    on_bypass:
      name: [On bypass, 旁路供电]
      state: *yes_no
    low_battery:
      name: [Low battery, 电池电量低]
      state: *yes_no
    connection:
      name: [Connection, 通讯连接]
    alarm: {name: [Alarm, 告警], state_attributes: *alarm_list}
    input_alarm: {name: [Input alarm, 输入告警], state_attributes: *alarm_list}
    bypass_alarm: {name: [Bypass alarm, 旁路告警], state_attributes: *alarm_list}
    battery_alarm: {name: [Battery alarm, 电池告警], state_attributes: *alarm_list}
    charger_alarm: {name: [Charger alarm, 充电器告警], state_attributes: *alarm_list}
    rectifier_alarm: {name: [Rectifier alarm, 整流器告警], state_attributes: *alarm_list}
    inverter_alarm: {name: [Inverter alarm, 逆变器告警], state_attributes: *alarm_list}
    overload_alarm: {name: [Overload alarm, 过载告警], state_attributes: *alarm_list}
    temperature_alarm: {name: [Temperature alarm, 温度告警], state_attributes: *alarm_list}
    fan_alarm: {name: [Fan alarm, 风扇告警], state_attributes: *alarm_list}
    emergency_stop_alarm: {name: [Emergency stop alarm, 紧急关机告警], state_attributes: *alarm_list}
    parallel_alarm: {name: [Parallel alarm, 并机告警], state_attributes: *alarm_list}
    internal_alarm: {name: [Internal alarm, 内部告警], state_attributes: *alarm_list}
  button:
    start: {name: [Start, 开机]}
    shutdown: {name: [Shut down, 关闭输出]}
    cancel_shutdown: {name: [Cancel shutdown, 取消延时关闭]}
    start_battery_test: {name: [Start battery test, 开始电池自检]}
    stop_battery_test: {name: [Stop battery test, 结束电池自检]}
icons:
  entity:
    sensor:
      status:
        default: mdi:power-plug
        state:
          eco: mdi:leaf
          on_battery: mdi:battery-arrow-down
          battery_test: mdi:battery-sync
          grid_support: mdi:transmission-tower
          bypass: mdi:transit-skip
          "off": mdi:power-plug-off
      active_alarms: {default: mdi:alarm-light-outline}
    binary_sensor:
      on_battery: {default: mdi:power-plug, state: {"on": mdi:battery-arrow-down}}
      on_bypass: {default: mdi:shield-check, state: {"on": mdi:shield-off}}
    button:
      start: {default: mdi:power}
      shutdown: {default: mdi:power-plug-off}
      cancel_shutdown: {default: mdi:cancel}
      start_battery_test: {default: mdi:battery-sync}
      stop_battery_test: {default: mdi:stop-circle-outline}
