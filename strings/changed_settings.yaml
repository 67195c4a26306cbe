issues:
  setting_switched_on:
    title: &changed ["A command changed a lasting setting of {title}", "命令更改了 {title} 的一项长期设置"]
    fix_flow:
      step:
        confirm:
          title: *changed
          description:
            - "To carry out a shutdown, **{setting}** was switched on in {name}. The UPS keeps this setting, so it also applies in later outages. To change it back, use the switch of that name on the UPS's device page (enable it first), or the UPS's panel."
            - "为执行关机命令，已开启 {name} 的 **{setting}**。UPS 会保存该设置，以后停电时同样生效。如需改回，请使用 UPS 设备页面上的同名开关（需先启用），或在 UPS 面板上操作。"
  setting_switched_off:
    title: *changed
    fix_flow:
      step:
        confirm:
          title: *changed
          description:
            - "To carry out a shutdown, **{setting}** was switched off in {name}. The UPS keeps this setting, so it also applies in later outages. To change it back, use the switch of that name on the UPS's device page (enable it first), or the UPS's panel."
            - "为执行关机命令，已关闭 {name} 的 **{setting}**。UPS 会保存该设置，以后停电时同样生效。如需改回，请使用 UPS 设备页面上的同名开关（需先启用），或在 UPS 面板上操作。"
exceptions:
  inverter_stopped:
    message:
      - "{name} switches off at once only while its inverter runs, so nothing was sent. Give a delay instead."
      - "{name} 只有在逆变器运行时才能立即关机，因此未发送任何命令。请改为指定延时。"
