entity:
  sensor:
    output_energy: {name: [Output energy, 输出电能]}
    last_outage: {name: [Last outage, 上次停电时间]}
    last_outage_duration: {name: [Last outage duration, 上次停电时长]}
    outage_count: {name: [Outages, 停电次数]}
    last_battery_test:
      name: [Last battery test, 上次电池自检]
      state_attributes:
        result:
          name: [Result, 结果]
          state:
            passed: [Passed, 通过]
            failed: [Failed, 失败]
            interrupted: [Interrupted, 已中断]
            unknown: [Unknown, 未知]
  event:
    event:
      name: [Power and alarm events, 供电与告警事件]
      state_attributes:
        event_type:
          state:
            power_lost: [Power lost, 市电中断]
            power_restored: [Power restored, 市电恢复]
            battery_low: [Battery low, 电池电量低]
            alarm_raised: [Alarm raised, 告警产生]
            alarm_cleared: [Alarm cleared, 告警消除]
            connection_lost: [Connection lost, 通讯中断]
            connection_restored: [Connection restored, 通讯恢复]
            output_lost: [Output lost, 输出中断]
            output_restored: [Output restored, 输出恢复]
            bypass_started: [Bypass started, 转旁路供电]
            battery_test_finished: [Battery test finished, 电池自检结束]
        alarm: {name: [Alarm, 告警]}
        severity:
          name: [Severity, 级别]
          state: &severities
            information: [Information, 提示]
            warning: [Warning, 次要]
            major: [Major, 重要]
            critical: [Critical, 紧急]
selector:
  severity:
    options: *severities
triggers:
  power_lost:
    name: [UPS lost power, UPS 市电中断]
    description: ["Triggers once when an outage begins. A battery test, peak shaving and a reconnect are not outages.", 停电开始时触发一次。电池自检、削峰和重新连接都不算停电。]
    fields:
      for:
        name: [For at least, 至少持续]
        description: ["Triggers only once the outage has lasted this long, and not if mains returns first.", 停电持续达到此时长才触发；若市电先恢复则不触发。]
  power_restored:
    name: [UPS power restored, UPS 市电恢复]
    description: [Triggers once when mains is back after an outage., 停电后市电恢复时触发一次。]
  battery_low:
    name: [UPS battery low, UPS 电池电量低]
    description: ["Triggers once in an outage when the battery runs low, and never on healthy mains.", 停电期间电池电量变低时触发一次；市电正常时不会触发。]
  alarm_raised:
    name: [UPS alarm raised, UPS 告警产生]
    description: [Triggers when the UPS raises an alarm., UPS 产生告警时触发。]
    fields: &severity_field
      severity:
        name: [Minimum severity, 最低级别]
        description: [Alarms that are less severe are ignored., 低于此级别的告警将被忽略。]
  alarm_cleared:
    name: [UPS alarm cleared, UPS 告警消除]
    description: [Triggers when the UPS reports that an alarm is over., UPS 报告告警已消除时触发。]
    fields: *severity_field
  connection_lost:
    name: [UPS connection lost, UPS 通讯中断]
    description: ["Triggers when the UPS stops answering, and says whether it was last on battery.", UPS 停止应答时触发，并指明其最后是否处于电池供电。]
  connection_restored:
    name: [UPS connection restored, UPS 通讯恢复]
    description: [Triggers when the UPS answers again after a lost connection., 通讯中断后 UPS 重新应答时触发。]
  output_lost:
    name: [UPS output lost, UPS 输出中断]
    description: ["Triggers when nothing feeds the load any more, be it from an empty battery, a fault or a shutdown.", 负载不再有任何供电时触发，无论原因是电池耗尽、故障还是关机。]
  output_restored:
    name: [UPS output restored, UPS 输出恢复]
    description: [Triggers when the load is fed again., 负载恢复供电时触发。]
  bypass_started:
    name: [UPS went to bypass, UPS 转旁路供电]
    description: ["Triggers when the load moves to the bypass, where it is unprotected. ECO mode does not count.", 负载转由旁路供电、不再受保护时触发。ECO 模式不算在内。]
  battery_test_finished:
    name: [UPS battery test finished, UPS 电池自检结束]
    description: ["Triggers when a battery test has ended, with its result.", 电池自检结束时触发，并附带结果。]
conditions:
  is_on_battery:
    name: [UPS is on battery, UPS 处于电池供电]
    description: ["Tests if the battery carries the load in an outage. While that is not known, neither this nor its negation passes.", 判断是否因停电而由电池带载。状态未知时，此条件及其否定均不成立。]
    fields: &behavior_field
      behavior:
        name: [Condition passes if, 条件成立方式]
        description: ["With several UPSes, whether one is enough or it takes all.", 有多台 UPS 时，任一满足即可还是需要全部满足。]
  is_battery_low:
    name: [UPS battery is low, UPS 电池电量低]
    description: ["Tests if the battery is low in an outage. While that is not known, neither this nor its negation passes.", 判断停电期间电池电量是否偏低。状态未知时，此条件及其否定均不成立。]
    fields: *behavior_field
services:
  get_outages:
    name: [Get outages, 获取停电记录]
    description: ["Returns the outage log, newest first.", 返回停电记录，最新的在前。]
    fields: &ups_field
      device_id:
        name: [UPS, UPS]
        description: [The UPS to use., 要操作的 UPS。]
  get_status:
    name: [Get status, 获取状态]
    description: ["Returns what is known of mains, battery and link, for scripts. Sends nothing to the UPS.", 返回市电、电池和通讯的已知状态，供脚本使用。不会向 UPS 发送任何内容。]
    fields: *ups_field
issues:
  replace_battery:
    title: ["The battery of {title} is due for replacement", "{title} 的电池需要更换"]
    description: ["{name} reports that its battery is worn, so it may not last through an outage. Have it replaced. This notice clears when the UPS stops reporting it.", "{name} 报告电池已老化，停电时可能无法支撑。请更换电池。UPS 不再报告后，此通知会自动消除。"]
  battery_test_failed:
    title: ["{title} failed its battery test", "{title} 电池自检失败"]
    description: ["The battery of {name} may not carry the load in an outage. Check the battery, its breaker and its cables, then test it again. This notice clears when the UPS stops reporting the failure.", "停电时 {name} 的电池可能无法带载。请检查电池、电池开关和线缆，然后重新自检。UPS 不再报告该故障后，此通知会自动消除。"]
  left_on_bypass:
    title: ["{title} has been left on bypass", "{title} 长时间处于旁路供电"]
    description: ["{name} has been on bypass for more than 30 minutes, so an outage would drop the load. Check its alarms and its maintenance switch, then start the inverter. This notice clears when it leaves bypass.", "{name} 已旁路供电超过 30 分钟，一旦停电负载将断电。请检查告警和维修开关，然后开启逆变器。退出旁路后，此通知会自动消除。"]
  damaged_store:
    title: &unreadable ["The outage log of {title} could not be read", "无法读取 {title} 的停电记录"]
    fix_flow:
      step:
        confirm:
          title: *unreadable
          description: ["The file was damaged, or written by a newer version. It has been kept as {path}, and a new log has been started. Monitoring of {name} goes on. Submit to dismiss this notice.", "该文件已损坏，或由更新的版本写入。文件已保留为 {path}，并已开始新的记录。对 {name} 的监控不受影响。提交即可关闭此通知。"]
  stuck_store:
    title: &unsaved ["The outage log of {title} is not being saved", "{title} 的停电记录未被保存"]
    fix_flow:
      step:
        confirm:
          title: *unsaved
          description: ["{path} could neither be read nor moved, and is left as it is. Monitoring of {name} goes on, but nothing is remembered across a restart. Move the file away and reload the UPS, then submit.", "{path} 既无法读取也无法移动，已保持原样。对 {name} 的监控不受影响，但重启后不会保留任何记录。请移走该文件并重新加载此 UPS，然后提交。"]
icons:
  entity:
    sensor:
      last_outage: {default: mdi:transmission-tower-off}
      outage_count: {default: mdi:counter}
      last_battery_test: {default: mdi:battery-check}
    event:
      event: {default: mdi:flash-alert}
  services:
    get_outages: {service: mdi:history}
    get_status: {service: mdi:information-outline}
  triggers:
    power_lost: {trigger: mdi:transmission-tower-off}
    power_restored: {trigger: mdi:transmission-tower}
    battery_low: {trigger: mdi:battery-alert}
    alarm_raised: {trigger: mdi:alarm-light}
    alarm_cleared: {trigger: mdi:alarm-light-off}
    connection_lost: {trigger: mdi:lan-disconnect}
    connection_restored: {trigger: mdi:lan-connect}
    output_lost: {trigger: mdi:power-plug-off}
    output_restored: {trigger: mdi:power-plug}
    bypass_started: {trigger: mdi:debug-step-over}
    battery_test_finished: {trigger: mdi:battery-check}
  conditions:
    is_on_battery: {condition: mdi:battery-arrow-down}
    is_battery_low: {condition: mdi:battery-alert}
