config_subentries:
  plan:
    entry_type: [Protection plan, 保护计划]
    initiate_flow:
      user: [Add protection plan, 添加保护计划]
      reconfigure: [Change protection plan, 修改保护计划]
    step:
      user: &form
        title: [Protection plan, 保护计划]
        description: ["{name} is being watched. What should happen when it runs on battery? Its NUT clients are stopped with the other hosts. You can also close this and do it later. {hint}", "{name} 已在监控中。它转为电池供电时应如何处理？其 NUT 客户端会与其他主机一同关机。也可以关闭此对话框，稍后再设置。{hint}"]
        submit: [Save and rehearse, 保存并演练]
        data:
          notify: [Phones to tell, 要通知的手机]
          shutdown_minutes: [Stop hosts after this long on battery, 电池供电多久后关闭主机]
          halt_home_assistant: [Halt Home Assistant last, 最后关闭 Home Assistant]
        data_description:
          notify: [An outage sends at most four messages., 一次停电最多发送四条消息。]
          shutdown_minutes: ["At 0 they run until the battery is low. A low battery always stops them.", 设为 0 则一直运行到电池电量低。电量低时总会关闭主机。]
          halt_home_assistant: ["Choose this if the UPS feeds Home Assistant. It starts again only when its power has been off and comes back.", 若 Home Assistant 由此 UPS 供电，请开启。它只有在断电后重新来电时才会再次启动。]
        sections:
          shedding:
            name: [Shed loads early, 提前卸载负载]
            data:
              shed_minutes: [Shed after, 多久后卸载]
              shed_actions: [Shed actions, 卸载动作]
              restore_actions: [Restore actions, 恢复动作]
            data_description:
              shed_minutes: [Loads are shed sooner if hosts must be stopped., 若需要关闭主机，则会提前卸载。]
              shed_actions: [Switch off what can do without power., 关闭可以断电的设备。]
              restore_actions: ["Run once mains is stable, if loads were shed.", 若卸载过负载，则在市电稳定后执行。]
          hosts:
            name: [Stop hosts, 关闭主机]
            data:
              shutdown_actions: [Shutdown actions, 关机动作]
              clients_seconds: [Wait for NUT clients at most, 最多等待 NUT 客户端]
              host_seconds: [Then give the hosts, 随后留给主机的时间]
              on_link_loss: [Also stop hosts if the link is lost on battery, 电池供电时通讯中断也关闭主机]
              link_loss_seconds: [Link lost for, 通讯中断持续]
            data_description:
              shutdown_actions: ["For hosts that are no NUT clients. Each action starts within 2 s of the one before; add a delay to space them.", 用于不是 NUT 客户端的主机。每个动作最迟在上一个动作开始 2 秒后启动；如需间隔，请添加延时。]
              clients_seconds: ["A client logs out when it begins to shut down.", 客户端在开始关机时注销。]
              host_seconds: [As long as your slowest host takes. Both waits are cut short when the runtime is nearly gone., 应不短于最慢主机的关机时间。后备时间即将耗尽时，两段等待都会缩短。]
              on_link_loss: [A lost link alone never halts Home Assistant., 仅通讯中断绝不会关闭 Home Assistant。]
              link_loss_seconds: [Longer than your gateway takes to restart., 应长于网关重启所需的时间。]
          ending:
            name: [Last steps, 最后步骤]
            data:
              switch_off: [Switch the UPS off, 关闭 UPS]
              switch_off_seconds: [Switch-off delay, 关闭延时]
              last_actions: [Last actions, 最后动作]
            data_description:
              switch_off: ["Hosts then start when their power returns. A UPS that can is told to return with mains. If another feeds Home Assistant and does not restart by itself, the output stays off.", 这样主机会在来电时启动。支持的 UPS 会被设为随市电恢复自动开机。若 Home Assistant 由不支持此功能的 UPS 供电，且它不会自行重启，输出将保持关闭。]
              switch_off_seconds: [Long enough for the last actions and for Home Assistant to halt., 应足够执行最后动作并关闭 Home Assistant。]
              last_actions: ["Run once the other hosts are down. Stop the machine that Home Assistant runs on here.", 在其他主机关闭后执行。可在此关闭运行 Home Assistant 的宿主机。]
          waking:
            name: [Bring hosts back, 唤醒主机]
            data:
              wake_actions: [Wake-up actions, 唤醒动作]
              stable_minutes: [Mains stable for, 市电稳定时长]
              wake_charge: [Battery charged to, 电池充电至]
              charge_hours: [Wait for that charge at most, 最多等待充电]
            data_description:
              wake_actions: ["Run only if hosts were stopped, such as Wake-on-LAN.", 仅在关闭过主机时执行，例如网络唤醒。]
              stable_minutes: [Mains often fails again soon after it returns., 市电恢复后常会很快再次中断。]
              wake_charge: [Enough to stop the hosts once more., 应足够再次关闭主机。]
              charge_hours: [A worn battery may never reach it., 老化的电池可能永远达不到该电量。]
      reconfigure: *form
    error:
      invalid_action: ["Action {position} of \"{step}\" is not valid: {error}", "“{step}”的第 {position} 个动作无效：{error}"]
      power_control_off: ["To switch the UPS off, first turn on \"Allow power control\" in the UPS's options.", 如需关闭 UPS，请先在 UPS 的选项中开启“允许电源控制”。]
    abort:
      plan_exists: ["This UPS already has a protection plan. Change it with the button beside it.", 此 UPS 已有保护计划。请使用其旁边的按钮进行修改。]
      reconfigure_successful: &saved ["The plan is saved. If mains failed now:\n\n{rehearsal}", "计划已保存。若市电此刻中断：\n\n{rehearsal}"]
    create_entry:
      default: *saved
entity:
  sensor:
    protection:
      name: [Protection, 保护状态]
      state:
        ready: [Ready, 就绪]
        paused: [Paused, 已暂停]
        unverified: [UPS not confirmed, UPS 未确认]
        no_contact: [No contact, 无通讯]
        on_battery: [On battery, 电池供电]
        loads_shed: [Loads shed, 已卸载负载]
        stopping_hosts: [Stopping hosts, 正在关闭主机]
        hosts_stopped: [Hosts stopped, 主机已关闭]
        recovering: [Recovering, 正在恢复]
      state_attributes:
        next_step:
          name: [Next step, 下一步]
          state:
            shed: &shed [Shed loads, 卸载负载]
            stop_hosts: &stop_hosts [Stop hosts, 关闭主机]
            switch_off: &switch_off [Switch the UPS off, 关闭 UPS]
            last_actions: &last_actions [Run the last actions, 执行最后动作]
            halt_home_assistant: &halt [Halt Home Assistant, 关闭 Home Assistant]
            cancel_switch_off: &cancel [Cancel the switch-off, 取消关闭 UPS]
            start: &start [Start the UPS, 启动 UPS]
            restore: &restore [Restore loads, 恢复负载]
            wake: &wake [Wake hosts, 唤醒主机]
        next_step_at: {name: [Next step at, 下一步时间]}
        rehearsal: {name: [Rehearsal, 演练]}
  switch:
    pause_protection: {name: [Pause protection, 暂停保护]}
services:
  rehearse:
    name: [Rehearse protection plan, 演练保护计划]
    description: ["Returns what the plan would do if mains failed now, and what would go wrong. Changes nothing unless it is live.", 返回市电此刻中断时计划将执行的步骤及可能出现的问题。除非实际演练，否则不做任何更改。]
    fields:
      device_id:
        name: [UPS, UPS]
        description: [The UPS whose plan to rehearse., 要演练其计划的 UPS。]
      live:
        name: [Live, 实际演练]
        description: ["Really stops the hosts, runs the last actions, and wakes the hosts again. It neither switches the UPS off nor halts Home Assistant. For administrators.", 真正关闭主机、执行最后动作并再次唤醒主机。不会关闭 UPS，也不会关闭 Home Assistant。仅限管理员。]
exceptions:
  no_plan:
    message: ["{name} has no protection plan. Add one on the integration's page.", "{name} 没有保护计划。请在集成页面中添加。"]
  plan_paused:
    message: ["The protection of {name} is paused. Turn \"Pause protection\" off first.", "{name} 的保护已暂停。请先关闭“暂停保护”。"]
  plan_busy:
    message: ["A live rehearsal needs {name} to be seen on mains with its output on, and its plan to be at rest.", "实际演练要求 {name} 通讯正常、由市电供电且输出开启，并且其计划处于空闲状态。"]
issues:
  protection_paused:
    title: ["{title}: protection is still paused", "{title}：保护仍处于暂停状态"]
    description: ["The protection plan of {name} has been paused for over an hour, and would stop no host in an outage. Turn **Pause protection** off on the UPS's device page.", "{name} 的保护计划已暂停超过一小时，停电时不会关闭任何主机。请在 UPS 的设备页面关闭**暂停保护**。"]
  plan_problem:
    title: &problem ["{title}: the protection plan had a problem", "{title}：保护计划出现问题"]
    fix_flow:
      step:
        confirm:
          title: *problem
          description: ["{problem}\n\nCheck your hosts, then rehearse the plan of {name}. Any earlier problem is in the log.", "{problem}\n\n请检查各主机，然后演练 {name} 的计划。更早的问题见日志。"]
common:
  plan_name: [Protection plan, 保护计划]
  plan_no_phones: ["No phone has the Home Assistant app yet, so messages appear only in Home Assistant.", 尚无手机安装 Home Assistant 应用，因此消息只会显示在 Home Assistant 中。]
  plan_not_loaded: ["The UPS is not loaded, so nothing would happen.", UPS 未加载，因此不会执行任何步骤。]
  plan_step_notify: [Tell the phones, 通知手机]
  plan_step_shed: *shed
  plan_step_stop_clients: [Stop the NUT clients, 关闭 NUT 客户端]
  plan_step_stop_hosts: *stop_hosts
  plan_step_clients_gone: [Wait for the hosts, 等待主机]
  plan_step_switch_off: *switch_off
  plan_step_last_actions: *last_actions
  plan_step_halt_home_assistant: *halt
  plan_step_cancel_switch_off: *cancel
  plan_step_start: *start
  plan_step_restore: *restore
  plan_step_wake: *wake
  plan_wait_clients: ["Wait up to {clients} for the NUT clients, and {hosts} more", "最多等待 NUT 客户端 {clients}，再等待 {hosts}"]
  plan_wait_hosts: ["Wait {hosts} for the hosts", "等待主机 {hosts}"]
  plan_timeline_row: ["**{text}** {when}", "{when}：**{text}**"]
  plan_seconds: ["{seconds} s", "{seconds} 秒"]
  plan_minutes: ["{minutes} min", "{minutes} 分钟"]
  plan_unknown: [unknown, 未知]
  plan_at_once: [at once, 立即]
  plan_after: ["after {time}", "{time}后"]
  plan_then: [after that, 随后]
  plan_now: [now, 立即]
  plan_in: ["in about {time}", "约 {time}后"]
  plan_when_low: [once the battery is low, 电池电量低时]
  plan_once_stable: ["once mains has been back for {stable}", "市电恢复 {stable}后"]
  plan_once_charged: ["once mains has been back for {stable} and the battery is at {charge} % ({hours} h at most)", "市电恢复 {stable}且电池充至 {charge} %（最多等 {hours} 小时）后"]
  plan_step_when: ["{step} {when}", "{when}{step}"]
  plan_and_then: ["{first}. {second}", "{first}；随后，{second}"]
  plan_next: ["Next: {steps}.", "下一步：{steps}。"]
  plan_battery: ["Battery {charge}, runtime {runtime}.", "电量 {charge}，后备时间 {runtime}。"]
  plan_rehearsal: ["Rehearsal. {title}", "【演练】{title}"]
  plan_title_on_battery: ["{name}: on battery", "{name}：电池供电"]
  plan_title_stopping: ["{name}: stopping hosts", "{name}：正在关闭主机"]
  plan_title_no_hosts: ["{name}: time to stop your hosts", "{name}：请关闭主机"]
  plan_title_output_lost: ["{name}: the output is off", "{name}：输出已断电"]
  plan_title_mains_back: ["{name}: mains is back", "{name}：市电已恢复"]
  plan_title_output_stays_off: ["{name}: the output has not come back on", "{name}：输出未恢复"]
  plan_title_recovered: ["{name}: power is stable again", "{name}：供电已恢复稳定"]
  plan_title_problem: ["{name}: the protection plan had a problem", "{name}：保护计划出现问题"]
  plan_text_on_battery: [The load runs on the battery., 负载正由电池供电。]
  plan_text_output_lost: [Everything on this UPS has lost power., 此 UPS 上的所有设备均已断电。]
  plan_text_mains_back: [The outage is over., 停电已结束。]
  plan_text_output_stays_off: ["Mains is back, but the UPS feeds nothing. A start command is never repeated. Please start the UPS.", 市电已恢复，但 UPS 没有输出。开机命令不会重复发送。请手动启动 UPS。]
  plan_text_recovered: [The plan has taken its last step., 计划已执行完最后一步。]
  plan_because_low_battery: [The battery is low., 电池电量低。]
  plan_because_time: ["The load has run on the battery for {time}.", "负载已由电池供电 {time}。"]
  plan_because_link_lost: [The UPS was on battery and no longer answers., UPS 处于电池供电，且已不再应答。]
  plan_because_rehearsal: [Somebody has started a live rehearsal., 有人发起了实际演练。]
  plan_hosts_stopping: [The hosts are being stopped., 正在关闭主机。]
  plan_no_hosts: [The plan has no shutdown action and no NUT client to stop., 计划中没有关机动作，也没有可关闭的 NUT 客户端。]
  plan_hosts_were_stopped: [The hosts were stopped., 主机已被关闭。]
  plan_paused: ["Protection is paused, so the plan takes no step.", 保护已暂停，计划不会执行任何步骤。]
  plan_halting: ["Home Assistant is already halting. Start the UPS, Home Assistant and the hosts by hand if they stay off.", Home Assistant 已在关机。若 UPS、Home Assistant 和主机未自行启动，请手动开机。]
  plan_halt_is_final: ["After that no message can follow. If the hosts stay off when mains is back, start Home Assistant by hand.", 此后无法再发送消息。若市电恢复后主机仍未启动，请手动启动 Home Assistant。]
  plan_start_by_hand: ["The plan has no wake-up action: start by hand any host that stays off.", 计划中没有唤醒动作：未自行启动的主机请手动开机。]
  plan_wake_later: ["Next: the hosts are woken once mains is back and stable.", 下一步：市电恢复并稳定后唤醒主机。]
  plan_nothing_next: [The plan has nothing more to do., 计划没有后续步骤。]
  plan_step_failed: ["The step \"{step}\" failed: {error}", "步骤“{step}”失败：{error}"]
  plan_action_failed: ["Action {position} of \"{step}\", {label}, failed: {error}", "“{step}”的第 {position} 个动作 {label} 失败：{error}"]
  plan_action_hangs: ["Action {position} of \"{step}\", {label}, has not finished after {seconds} s. The plan goes on without it.", "“{step}”的第 {position} 个动作 {label} 在 {seconds} 秒后仍未完成。计划不再等待它。"]
  plan_cut_short: ["The step \"{step}\" was cut short by a restart, and is not taken again. Some hosts may have been left as they were.", "步骤“{step}”因重启而中断，且不会重做。部分主机可能仍保持原状。"]
  plan_abandoned: ["A plan was deleted or turned off before it had brought everything back. Check the UPS's output, and start your hosts and loads by hand.", 某个计划在全部恢复之前被删除或关闭。请检查 UPS 的输出，并手动启动主机和负载。]
  plan_forgotten: ["Hosts or loads were stopped over a week ago, and the plan no longer brings them back. Start by hand any that are still off.", 主机或负载在一周多以前被关闭，计划不再恢复它们。仍未启动的请手动开机。]
  plan_group_stopped_clients: ["To switch an outlet group off, all NUT clients of this UPS were told to shut down, also those on other groups. Nothing wakes them: start by hand any that stay off.", 为关闭一个插座组，此 UPS 的所有 NUT 客户端（包括其他插座组上的）都已收到关机命令。它们不会被唤醒：未自行启动的请手动开机。]
  plan_damaged_store: ["The plan's stored stage could not be read. It protects as before, but will not wake hosts that it had stopped.", 无法读取计划已存储的阶段。保护照常进行，但不会唤醒此前已关闭的主机。]
  plan_warning_too_slow: ["The steps need {needed}, but the battery gives only {left} once hosts are stopped. Stop hosts earlier, or shorten the waits.", "各步骤需要 {needed}，但开始关闭主机时电池只能再支撑 {left}。请提早关闭主机或缩短等待。"]
  plan_warning_runtime_unknown: ["The UPS gives no runtime at present, so there is no telling whether the battery lasts for these steps.", UPS 目前未提供后备时间，无法判断电池能否支撑这些步骤。]
  plan_warning_missing_action: ["Action {position} of \"{step}\" calls {missing}, which does not exist.", "“{step}”的第 {position} 个动作调用的 {missing} 不存在。"]
  plan_warning_missing_target: ["Action {position} of \"{step}\" targets {missing}, which does not exist.", "“{step}”的第 {position} 个动作的目标 {missing} 不存在。"]
  plan_warning_invalid_action: ["Action {position} of \"{step}\", {label}, is not valid: {error}", "“{step}”的第 {position} 个动作 {label} 无效：{error}"]
  plan_warning_missing_phone: ["{phone} no longer exists, and gets no message.", "{phone} 已不存在，不会收到消息。"]
  plan_warning_no_nut_client: ["No NUT client is logged in, so only hosts with a shutdown action would be stopped. A NAS or a hypervisor can log in to the NUT server of UPS Direct.", 没有已登录的 NUT 客户端，因此只有配置了关机动作的主机会被关闭。NAS 或虚拟化主机可以登录 UPS Direct 的 NUT 服务器。]
  plan_warning_shedding_stops_clients: ["Shedding loads switches an outlet group of this UPS. Switching one off stops all its NUT clients, also those on other groups.", 卸载负载会操作此 UPS 的插座组。关闭任一插座组都会关闭它的所有 NUT 客户端，包括其他插座组上的。]
  plan_warning_nothing_wakes: ["Nothing would switch the hosts on again if mains returns before the battery is empty. Add a wake-up action.", 若市电在电池耗尽前恢复，没有任何步骤会重新开启主机。请添加唤醒动作。]
  plan_warning_nothing_wakes_home_assistant: ["If mains returns before the battery is empty, nothing would switch Home Assistant or the hosts on again.", 若市电在电池耗尽前恢复，Home Assistant 和主机都不会重新启动。]
  plan_warning_ups_must_restart: ["Once halted, Home Assistant cannot start the UPS. Nothing would switch the hosts on again unless the UPS restarts by itself.", Home Assistant 关闭后无法启动 UPS。除非 UPS 自行重启，否则主机不会重新开机。]
  plan_warning_cannot_switch_off: ["The UPS would not be switched off: it has no such command, or \"Allow power control\" is off.", 不会关闭 UPS：它没有此命令，或“允许电源控制”未开启。]
  plan_warning_cannot_halt: ["Home Assistant would not be halted: this installation has no Supervisor. Use a last action.", 不会关闭 Home Assistant：此安装方式没有 Supervisor。请改用最后动作。]
  plan_warning_paused: ["Protection is paused, so none of these steps would be taken.", 保护已暂停，这些步骤都不会执行。]
  plan_warning_unverified: ["This UPS has not been confirmed, so none of these steps would be taken. See its repair.", 此 UPS 尚未确认，这些步骤都不会执行。请查看其修复项。]
icons:
  entity:
    sensor:
      protection:
        default: mdi:shield-alert
        state:
          ready: mdi:shield-check
          paused: mdi:shield-off
          recovering: mdi:shield-refresh
    switch:
      pause_protection: {default: mdi:pause-circle-outline}
  services:
    rehearse: {service: mdi:timeline-clock-outline}
