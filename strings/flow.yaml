title: [UPS Direct, UPS Direct]
config:
  step:
    user:
      title: ["How is the UPS connected?", UPS 如何连接？]
      menu_options: &connections
        serial: [Serial port, 串口]
        network: [Network, 网络]
      menu_option_descriptions: &connection_hints
        serial: ["A USB adapter, a built-in port or an ESPHome serial proxy", USB 转换器、内置串口或 ESPHome 串口代理]
        network: [Modbus TCP or a serial-to-network gateway, Modbus TCP 或串口服务器]
    reconfigure:
      title: ["How is the UPS connected now?", UPS 现在如何连接？]
      description: ["Its entities, history and automations are kept.", 实体、历史记录和自动化都会保留。]
      menu_options: *connections
      menu_option_descriptions: *connection_hints
    serial:
      title: [UPS on a serial port, 串口上的 UPS]
      description: &search_hint
        - "The protocol and its settings are found for you. The search only reads.\n\n{findings}"
        - "协议及其参数会自动识别。搜索过程只读取，不写入。\n\n{findings}"
      data:
        device: [Serial port, 串口]
        model: &model [Model, UPS 型号]
        add_anyway: &add_anyway [Add anyway, 仍然添加]
      data_description:
        device: [No other program or integration can use this port at the same time., 其他程序或集成不能同时使用此串口。]
        model: &model_hint [Choosing the model makes the search quicker., 指定型号可以加快搜索。]
        add_anyway: &add_anyway_hint [It is only watched until you confirm that its readings match the panel., 在您确认其读数与面板一致之前，仅作监视。]
      sections:
        advanced:
          name: &advanced [Advanced, 高级]
          description: &advanced_hint ["Needed only if the UPS is not found, or its address is not 1.", 仅在搜索不到 UPS 或其地址不是 1 时才需要填写。]
          data:
            <<: &advanced_fields
              address: [Address, 通讯地址]
              framing: [Framing, 帧格式]
              local_echo: [Local echo, 本地回显]
              timeout: &timeout [Time-out, 超时]
              request_gap: &request_gap [Gap between requests, 请求间隔]
              max_registers: &max_registers [Registers in one request, 单次请求的寄存器数]
            baudrate: [Baud rate, 波特率]
            character_format: [Character format, 字符格式]
          data_description:
            <<: &advanced_hints
              address: ["The number set on the UPS's panel. Without one, 1 is tried.", 与 UPS 面板上的设置一致。留空则尝试地址 1。]
              framing: [How messages are packed on the wire. Leave it empty to have it found., 报文在线路上的封装方式。留空则自动识别。]
              local_echo: [For an RS-485 adapter that hears its own requests., 适用于会收到自己所发请求的 RS-485 转换器。]
              timeout: [How long a reply may take. Up to 2.5 s is found for you., 等待应答的最长时间。2.5 秒以内会自动识别。]
              request_gap: [For a gateway that needs a rest after each reply. Leave it empty to have it found., 适用于每次应答后需要间歇的网关。留空则自动识别。]
              max_registers: [For a gateway that passes only short reads. Leave it empty to have it found., 适用于只能转发较短读取的网关。留空则自动识别。]
            baudrate: [These UPSes leave the factory at 9600., 这些 UPS 的出厂波特率为 9600。]
            character_format: ["Data bits, parity and stop bits.", 数据位、校验位和停止位。]
    network:
      title: [UPS on the network, 网络上的 UPS]
      description: *search_hint
      data:
        host: [Host, 主机]
        port: [Port, 端口]
        model: *model
        add_anyway: *add_anyway
      data_description:
        host: [The name or IP address of the UPS or its gateway., UPS 或串口服务器的主机名或 IP 地址。]
        port: [502 for Modbus TCP; a gateway has its own. A port typed after the host is used instead., Modbus TCP 为 502，串口服务器以其设置为准。若主机后已带端口号，则使用该端口号。]
        model: *model_hint
        add_anyway: *add_anyway_hint
      sections:
        advanced:
          name: *advanced
          description: *advanced_hint
          data: *advanced_fields
          data_description: *advanced_hints
    confirm:
      title: [UPS found, 已找到 UPS]
      description:
        - |
          **{title}**, model {model}, at address {address} ({line}). Check these against its panel:

          - Status: **{status}**
          - Input: **{input_voltage_l1}**
          - Load: **{load}**
          - Battery: **{battery_charge}**, good for **{battery_runtime}**
        - |
          **{title}**，型号 {model}，地址 {address}（{line}）。请与面板显示核对：

          - 状态：**{status}**
          - 输入：**{input_voltage_l1}**
          - 负载：**{load}**
          - 电池：**{battery_charge}**，后备时间 **{battery_runtime}**
      data:
        name: [Name, 名称]
        allow_power_control: &power_control [Allow power control, 允许电源控制]
      data_description:
        name: [Entity names start with this., 实体名称以此开头。]
        allow_power_control: &power_control_hint
          - Lets any user or automation cut the power to the load, or discharge the battery to support the grid, if this UPS can.
          - 在此 UPS 支持时，允许任何自动化或用户关闭输出，或让电池为电网放电。
    unverified:
      title: [Add it unverified, 添加未经核实的 UPS]
      description:
        - |
          This device will be read as **{title}**, though it failed a check. {check}

          Its readings may be wrong, so for now **it shuts down no host in an outage**, and nothing is written to it.

          To change that, open its notice under **Settings > System > Repairs**, and confirm that the readings match its panel.
        - |
          此设备未通过一项检查，但仍将按 **{title}** 读取。{check}

          其读数可能有误，因此目前**停电时不会关闭任何主机**，也不会向其写入任何内容。

          要解除限制，请在**设置 > 系统 > 修复**中打开对应的提示，并确认读数与面板一致。
      data:
        name: [Name, 名称]
      data_description:
        name: [Entity names start with this., 实体名称以此开头。]
    replace:
      title: [Another make of UPS, 另一品牌的 UPS]
      description:
        - "**{title}**, model {model}, answers here. If you go on, it takes the old UPS's place, with its automations and history."
        - 此处应答的是 **{title}**，型号 {model}。继续后它将取代原 UPS，并沿用其自动化和历史记录。
  progress:
    search:
      - Looking for the UPS. This usually takes a few seconds, but up to 45 if nothing answers, and longer through a slow gateway.
      - 正在搜索 UPS。通常只需几秒，无应答时最长 45 秒，经慢速网关时会更久。
  error:
    no_such_port: ["There is no such serial port. Check that the adapter is plugged in and, in a container, passed through.", 找不到该串口。请确认转换器已插好；若使用容器，请确认已映射该设备。]
    not_a_serial_port: ["That path exists, but it is not a serial port.", 该路径存在，但不是串口。]
    port_in_use: [Another program or integration is using this port. Stop it and try again., 该串口正被其他程序或集成占用。请停止后重试。]
    port_held: ["This port is in use by {holder}. Disable or remove that integration, or choose another port.", "该串口正被 {holder} 使用。请禁用或删除该集成，或选择其他串口。"]
    windows_port: ["That is a Windows name for a port, and Home Assistant runs on Linux. Pass the adapter through to its virtual machine, and pick it from the list.", 这是 Windows 的串口名称，而 Home Assistant 运行在 Linux 上。请将转换器映射给其虚拟机，再从列表中选择。]
    no_permission: [Home Assistant is not allowed to open this port. Its user may need to be in the dialout group., Home Assistant 无权打开该端口。其用户可能需要加入 dialout 组。]
    line_conflict: &line_conflict [Another UPS uses this port with another baud rate or character format. UPSes on one port must agree., 另一台 UPS 正以不同的波特率或字符格式使用该串口。同一串口上的 UPS 设置必须一致。]
    invalid_host: ["That is not a host name or an IP address. Type one, with or without a port.", 这不是有效的主机名或 IP 地址。请重新输入，可带端口号。]
    host_unknown: ["No host has that name. Check the spelling, or use its IP address.", 无法解析该主机名。请检查拼写，或改用 IP 地址。]
    connection_refused: ["The host refused the connection. Check the port, and that it has a connection to spare. On an APC Smart-UPS, Modbus TCP is off until you turn it on.", 主机拒绝连接。请检查端口，并确认其连接数未满。APC Smart-UPS 的 Modbus TCP 默认关闭，需先开启。]
    unreachable: [The host or port could not be reached. Check that it is switched on and connected., 无法访问该主机或端口。请确认其已通电并已连接。]
    port_out_of_range: [The port must be a whole number from 1 to 65535., 端口必须是 1 到 65535 之间的整数。]
    address_out_of_range: ["Apart from 0 and 255 on Modbus TCP, the address must be a whole number from 1 to {highest_address}.", "除 Modbus TCP 可用 0 和 255 外，地址必须是 1 到 {highest_address} 之间的整数。"]
    baudrate_out_of_range: [The baud rate must be from 300 to 921600., 波特率必须在 300 到 921600 之间。]
    timeout_out_of_range: [The time-out must be from 0.1 to 10 seconds., 超时必须在 0.1 到 10 秒之间。]
    request_gap_out_of_range: [The gap between requests must be from 0 to 2 seconds., 请求间隔必须在 0 到 2 秒之间。]
    max_registers_out_of_range: [The registers in one request must be a whole number from 2 to 125., 单次请求的寄存器数必须是 2 到 125 之间的整数。]
    framing_not_supported: [That UPS does not use the chosen framing. Leave the framing empty to have it found., 该 UPS 不使用所选的帧格式。留空可自动识别。]
    no_reply: ["Nothing answered. Check the cable, and the address and protocol on the UPS's panel. On RS-485, try swapping A and B. An APC Smart-UPS leaves the factory with Modbus off: turn it on in the panel's advanced menu, under Configuration, or in its card's web pages. Its USB port does not work here.", 没有任何应答。请检查线缆，以及 UPS 面板上的地址和协议设置。使用 RS-485 时可尝试对调 A、B 线。APC Smart-UPS 出厂时 Modbus 处于关闭状态：请在面板高级菜单的 Configuration 中，或在管理卡网页中开启。不支持其 USB 口。]
    garbled_reply: ["Something answered, but the replies were garbled. Check the baud rate, on the gateway too, and the wiring.", 收到了应答，但内容是乱码。请检查波特率（包括串口服务器上的设置）和接线。]
    other_device: ["A device answered, but it is not a supported UPS, or not the one chosen. Check the port and the address.", 有设备应答，但它不是受支持的 UPS，或不是所选型号。请检查端口和地址。]
    other_device_named: ["A device that calls itself {device_name} answered. It is not a supported UPS: its readings and commands would be misread.", "应答的设备自称 {device_name}。它不是受支持的 UPS，其读数和命令会被误解。"]
    refused: ["The device answered with error code {code}. It may be busy or starting up; try again shortly.", "设备返回错误码 {code}。它可能正忙或正在启动，请稍后重试。"]
    locked: [The UPS demands authentication. Turn Modbus TCP encryption off in its advanced settings., UPS 要求鉴权。请在其高级参数中关闭“ModbusTCP加密”。]
    already_configured: &already_configured ["The UPS at this address is already set up. For another one on the same line, give its address under Advanced.", 该地址的 UPS 已添加。要添加同一线路上的另一台，请在“高级”中填写其地址。]
    unknown: [Something unexpected went wrong. The log has the details., 发生意外错误。详情请查看日志。]
  abort:
    already_configured: *already_configured
    reconfigure_successful: [The connection was updated., 连接已更新。]
options:
  step:
    init:
      title: [UPS options, UPS 选项]
      data:
        low_battery_charge: [Low battery charge, 电池低电量阈值]
        low_battery_runtime: [Low battery runtime, 电池低后备时间阈值]
        allow_power_control: *power_control
        status_interval: [Status interval, 状态轮询间隔]
        measurement_interval: [Measurement interval, 测量值轮询间隔]
        timeout: *timeout
        request_gap: *request_gap
        max_registers: *max_registers
      data_description:
        low_battery_charge: ["In an outage, the battery counts as low below this charge. 0 turns this off.", 停电时，电量低于此值即视为电池电量低。0 表示不使用。]
        low_battery_runtime: ["In an outage, the battery counts as low below this runtime. 0 turns this off.", 停电时，后备时间低于此值即视为电池电量低。0 表示不使用。]
        allow_power_control: *power_control_hint
        status_interval: [How often to check for an outage. An outage shorter than this can be missed., 检查是否停电的间隔。短于此间隔的停电可能被漏掉。]
        measurement_interval: ["How often to read voltages, load and battery.", 读取电压、负载和电池数据的间隔。]
        timeout: [How long the UPS may take to answer., 等待 UPS 应答的最长时间。]
        request_gap: [Raise this if the UPS ignores some requests., 如果 UPS 偶尔不应答，请增大此值。]
        max_registers: ["The longest read that the gateway passes. When empty, the UPS's own limit applies.", 网关能转发的最长读取。留空则以 UPS 自身的上限为准。]
# What a failed search adds to the form's description.
common:
  answered: ["A device answered, but failed a check:", 有设备应答，但未通过检查：]
  failed_check: ["As **{title}**: {check}", "按 **{title}** 检查：{check}"]
  readings:
    - "Read as that model, it says: status **{status}**, input **{input_voltage_l1}**, load **{load}**, battery **{battery_charge}**, good for **{battery_runtime}**. If its panel agrees, turn on **Add anyway**."
    - "按该型号读取的结果：状态 **{status}**，输入 **{input_voltage_l1}**，负载 **{load}**，电池 **{battery_charge}**，后备时间 **{battery_runtime}**。如与面板一致，请打开**仍然添加**。"
  name_the_model:
    - "If it is one of these, choose its model below and search again. If it can be read as that model, you can then add it anyway."
    - 如果它确是其中之一，请在下方选择其型号后重新搜索。只要能按该型号读取，即可仍然添加。
  download_report: [Download the report, 下载报告]
  report:
    - "{link} to attach to a bug report. It has each request and its reply, and no host or password."
    - "{link}，可在反馈问题时附上。其中包含每条请求及其应答，不含主机地址和密码。"
selector:
  model:
    options:
      auto: [Find out automatically, 自动识别]
  framing:
    options:
      rtu: [Modbus RTU, Modbus RTU]
      rtu_swapped_crc: ["Modbus RTU, CRC high byte first", Modbus RTU（CRC 高字节在前）]
      ascii: [Modbus ASCII, Modbus ASCII]
      tcp: [Modbus TCP, Modbus TCP]
      ydn23: [YDN23, YDN23 电总协议]
exceptions:
  line_conflict:
    message: *line_conflict
