issues:
  unverified:
    title: ["{title} is unverified, and shuts down no host", "{title} 未经核实，不会关闭任何主机"]
    fix_flow:
      step:
        confirm:
          title: [Compare with the panel, 与面板核对]
          description:
            - |
              {name} was added though it failed a check, so its readings may be wrong. It now says:

              - Status: **{status}**
              - Input: **{input_voltage_l1}**
              - Load: **{load}**
              - Battery: **{battery_charge}**, good for **{battery_runtime}**

              If you can do so safely, cut its mains, open this again, and see that it says it is on battery.

              Once you confirm, these readings decide when your hosts shut down, and the UPS takes commands and settings.
            - |
              {name} 未通过一项检查仍被添加，其读数可能有误。当前读数：

              - 状态：**{status}**
              - 输入：**{input_voltage_l1}**
              - 负载：**{load}**
              - 电池：**{battery_charge}**，后备时间 **{battery_runtime}**

              如条件允许且安全，请断开其市电后重新打开此窗口，确认状态显示为电池供电。

              确认后，将依据这些读数决定何时关闭主机，UPS 也将接受命令和设置。
          data:
            readings_match: [The readings match the panel, 读数与面板一致]
      error:
        not_confirmed:
          - If they differ, close this and report it with the UPS's diagnostics.
          - 如不一致，请关闭此窗口，并附上该 UPS 的诊断信息反馈问题。
      abort:
        no_readings:
          - The UPS gives no status now, so there is nothing to compare. Try again when it does.
          - UPS 目前没有给出状态，无法核对。请在其恢复后重试。
exceptions:
  unverified:
    message:
      - "{name} is unverified, so nothing was done. Confirm its readings under Settings > System > Repairs."
      - "{name} 未经核实，因此未执行任何操作。请在“设置 > 系统 > 修复”中确认其读数。"
