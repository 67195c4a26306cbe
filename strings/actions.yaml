services:
  start:
    name: [Start UPS, UPS 开机]
    description: [Switches the inverter and the output on., 开启逆变器和输出。]
    fields:
      device_id: &ups
        name: [UPS, UPS]
        description: [The UPS to use., 要操作的 UPS。]
      delay:
        name: &delay [Delay, 延时]
        description: ["Seconds to wait, which the UPS also stores as its start delay. 0 or none starts it now.", 等待的秒数，同时会存为 UPS 的远程开机延时。0 或留空表示立即开机。]
  shutdown:
    name: [Shut UPS down, UPS 关机]
    description: ["Switches the output off, and everything on it. Needs the option \"Allow power control\".", 关闭输出，所有负载将断电。需要开启“允许电源控制”选项。]
    fields:
      device_id: *ups
      mode:
        name: [What to switch off, 关闭对象]
        description: ["With only the inverter off, the load runs on bypass, unprotected. It drops if there is no mains. Not every UPS can switch its output off and return with mains; one that can may also restart the load when mains has not failed, or leave it off then. On a UPS2000, a shutdown can change a lasting setting; a repair then tells you.", 仅关闭逆变器时，负载由旁路供电，不受保护；若无市电则会断电。并非每台 UPS 都能关闭输出并在市电恢复后自动开机；支持此功能的 UPS 在市电正常时也可能重启负载，或保持关闭。在 UPS2000 上，关机命令可能更改一项长期设置，届时会有修复通知告知。]
      delay:
        name: *delay
        description: ["Seconds to wait, which the UPS also stores as its shutdown delay. 0 means now. Without one, 60 s or a longer stored delay; an ITA2 uses its stored delay as it is.", 等待的秒数，同时会存为 UPS 的远程关机延时。0 表示立即关闭；留空则为 60 秒或更长的已存延时；ITA2 直接使用已存的延时。]
  cancel_shutdown:
    name: [Cancel shutdown, 取消延时关闭]
    description: [Cancels a shutdown whose delay is still running., 取消仍在延时中的关机。]
    fields:
      device_id: *ups
  start_battery_test:
    name: [Start battery test, 开始电池自检]
    description: [Runs the load on the battery to test it. This does not count as an outage., 由电池带载以进行测试。这不算作停电。]
    fields:
      device_id: *ups
      type:
        name: [Type, 类型]
        description: ["A maintenance test discharges the battery deeply, which leaves less for a real outage.", 维护自检会深度放电，真正停电时的后备时间会因此缩短。]
  stop_battery_test:
    name: [Stop battery test, 结束电池自检]
    description: [Stops a battery test of either type., 结束任一类型的电池自检。]
    fields:
      device_id: *ups
  get_battery_cells:
    name: [Get battery cells, 获取单节电池数据]
    description: [Reads every cell from the UPS's battery monitors., 从 UPS 的电池巡检仪读取每节电池的数据。]
    fields:
      device_id: *ups
selector:
  shutdown_mode:
    options:
      output: [Output, 输出]
      return: ["Output, and return with mains", 输出，市电恢复后自动开机]
      inverter: [Inverter only, 仅逆变器]
  battery_test_type:
    options:
      quick: [Quick, 电池自检]
      maintenance: [Maintenance, 维护自检]
exceptions:
  command_unconfirmed:
    message: ["{name} did not acknowledge the command, which may or may not have been carried out. It was sent once and will not be repeated; check the UPS's status.", "{name} 未确认该命令，命令可能已执行，也可能未执行。命令只发送了一次，不会重发；请检查 UPS 状态。"]
  command_in_other_protocol:
    message: ["The protocol that {name} is connected with has no such command. Reconfigure it as {other}, which has.", "{name} 当前使用的协议没有此命令。请将其重新配置为支持此命令的 {other}。"]
  command_not_in_protocol:
    message: ["The protocol of {name} cannot start, stop or test the UPS.", "{name} 的协议不支持开机、关机或电池自检。"]
  command_not_offered:
    message: ["{name} has no command for that, so nothing was sent.", "{name} 没有对应的命令，因此未发送任何命令。"]
  cannot_return:
    message: ["{name} cannot be told to switch off and return with mains, so nothing was sent.", "{name} 不支持关闭输出后随市电恢复自动开机，因此未发送任何命令。"]
  test_declined:
    message: ["{name} declined the test. It needs good mains, a running output, a charged battery and no fault.", "{name} 拒绝了自检。自检需要市电正常、输出开启、电池电量充足且没有故障。"]
  shutdown_running:
    message: ["{name} is already counting down to a shutdown and may ignore a new delay, so nothing was sent. Cancel that shutdown first.", "{name} 已在关机倒计时中，可能不会接受新的延时，因此未发送任何命令。请先取消该次关机。"]
  power_control_off:
    message: ["Power control is off for {name}, so nothing was sent. Turn on \"Allow power control\" in its options.", "{name} 未允许电源控制，因此未发送任何命令。请在其选项中开启“允许电源控制”。"]
  inverter_has_no_delay:
    message: ["The inverter can only be switched off at once, so nothing was sent. Leave the delay out.", 逆变器只能立即关闭，因此未发送任何命令。请去掉延时。]
  invalid_delay:
    message: ["The delay must be a whole number of seconds from 0 to {maximum}, not \"{delay}\". Nothing was sent.", "延时必须是 0 到 {maximum} 之间的整数秒，而不是“{delay}”。未发送任何命令。"]
  invalid_value:
    message: ["{name} does not take that value: it is out of range or between two steps. Nothing was sent.", "{name} 不接受该值：超出范围或不符合步长。未发送任何命令。"]
  not_a_ups:
    message: ["{name} is not a UPS. Choose the UPS itself.", "{name} 不是 UPS。请选择 UPS 本身。"]
  no_cell_monitor:
    message: ["{name} does not report single battery cells.", "{name} 不提供单节电池数据。"]
  not_connected:
    message: ["{name} is not connected, so nothing was sent.", "{name} 未连接，因此未发送任何命令。"]
  no_reply:
    message: ["{name} did not answer. Nothing was changed.", "{name} 没有应答。未做任何更改。"]
  garbled_reply:
    message: ["The reply from {name} was garbled. Nothing was changed.", "{name} 的应答是乱码。未做任何更改。"]
  unknown_code:
    message: ["{name} reports no valid value for this setting, so it was left alone.", "{name} 未报告此设置的有效值，因此未做更改。"]
  other_device:
    message: ["Something other than {name} answered. Check what is connected to its line.", "应答的设备不是 {name}。请检查该线路上连接的设备。"]
  refused:
    message: ["{name} refused, with error code {code}.", "{name} 拒绝了请求，错误码 {code}。"]
  locked:
    message: ["{name} demands authentication. Turn Modbus TCP encryption off in its advanced settings.", "{name} 要求鉴权。请在其高级参数中关闭“ModbusTCP加密”。"]
  setting_unconfirmed:
    message: ["The setting was sent to {name} but could not be read back, so it may or may not have changed. No command followed it.", "设置已发送给 {name}，但无法回读，可能已生效，也可能未生效。其后未发送任何命令。"]
  setting_not_applied:
    message: ["{name} did not take the setting: it reads back as something else. No command followed it.", "{name} 未接受该设置：回读的值不同。其后未发送任何命令。"]
icons:
  services:
    start: {service: mdi:power}
    shutdown: {service: mdi:power-plug-off}
    cancel_shutdown: {service: mdi:cancel}
    start_battery_test: {service: mdi:battery-sync}
    stop_battery_test: {service: mdi:stop-circle-outline}
    get_battery_cells: {service: mdi:car-battery}
