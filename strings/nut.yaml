config:
  step:
    user:
      menu_options:
        nut_server: &nut_server [NUT server, NUT 服务器]
      menu_option_descriptions:
        nut_server: [Share the UPSes that are set up here with NAS boxes and hypervisors, 将已添加的 UPS 共享给 NAS 和虚拟化主机]
    nut_server:
      title: *nut_server
      description:
        - Other machines can then watch every UPS here with Network UPS Tools, and shut down when its battery is low. They cannot command a UPS. The protocol is not encrypted, so use a password that guards nothing else.
        - 其他机器可通过 Network UPS Tools 监视这里的每台 UPS，并在电池电量低时自行关机，但不能控制 UPS。该协议不加密，请勿使用其他地方用过的密码。
      data:
        host: [Listen on, 监听地址]
        port: [Port, 端口]
        username: [Username, 用户名]
        password: [Password, 密码]
        allowed_networks: [Allowed networks, 允许的网络]
      data_description:
        host: ["An IP address of this machine, or 0.0.0.0 for all its IPv4 addresses.", 本机的一个 IP 地址；0.0.0.0 表示本机所有 IPv4 地址。]
        port: [Clients expect 3493., 客户端默认使用 3493。]
        username: ["Make one up, and give it to each client.", 自行设定，并填入各客户端。]
        password: ["Make one up, and give it to each client.", 自行设定，并填入各客户端。]
        allowed_networks: ["Only these may connect, such as 192.168.1.0/24 or one address. Reading takes no login.", 仅允许这些网络连接，例如 192.168.1.0/24 或单个地址。读取数据无需登录。]
  error:
    nut_port_in_use: &in_use ["Another program is listening on this port, perhaps another NUT server. Stop it, or choose another port.", 该端口已被其他程序占用，可能是另一个 NUT 服务器。请停止该程序，或改用其他端口。]
    nut_address_not_here: &not_here ["This machine has no such address. Use one of its own, or 0.0.0.0 for all.", 本机没有该地址。请使用本机的地址，或用 0.0.0.0 表示全部。]
    nut_no_permission: &no_permission [Home Assistant is not allowed to listen on this port. Choose one above 1023., Home Assistant 无权监听该端口。请选择大于 1023 的端口。]
    nut_cannot_listen: &cannot_listen [The system would not listen on this address and port. Try 0.0.0.0., 系统无法监听该地址和端口。请尝试 0.0.0.0。]
    nut_invalid_address: ["That is not an IP address. Type one of this machine's, without a port, or 0.0.0.0 for all.", 这不是有效的 IP 地址。请输入本机的地址（不带端口），或用 0.0.0.0 表示全部。]
    nut_invalid_network: ["{network} is neither a network, such as 192.168.1.0/24, nor an IP address.", "{network} 既不是网段（如 192.168.1.0/24），也不是 IP 地址。"]
    nut_no_networks: ["Allow at least one network, or no client can connect.", 请至少允许一个网络，否则任何客户端都无法连接。]
    nut_username_empty: [Clients need a username to log in., 客户端登录需要用户名。]
    nut_password_empty: [Clients need a password to log in., 客户端登录需要密码。]
    nut_username_unusable: ["NUT clients cannot send this username. Use up to 64 ASCII characters, without spaces, double quotes, backslashes, = or #.", "NUT 客户端无法发送该用户名。请使用不超过 64 个 ASCII 字符，且不含空格、双引号、反斜杠、= 或 #。"]
    nut_password_unusable: ["NUT clients cannot send this password. Use up to 64 ASCII characters, without spaces, double quotes, backslashes, = or #.", "NUT 客户端无法发送该密码。请使用不超过 64 个 ASCII 字符，且不含空格、双引号、反斜杠、= 或 #。"]
  abort:
    nut_already_configured: ["There is a NUT server already, and it serves every UPS. Reconfigure it to change its address or login.", NUT 服务器已存在，且已包含所有 UPS。如需更改地址或登录信息，请重新配置。]
options:
  step:
    nut_server:
      title: [NUT server options, NUT 服务器选项]
      description: ["Clients know the UPSes by these names:\n\n{names}", "客户端使用以下名称访问各 UPS：\n\n{names}"]
      data:
        alias_ups: [UPS for Synology and QNAP, 供群晖和威联通使用的 UPS]
        fixed_logins: [Accept the Synology and QNAP logins, 接受群晖和威联通的固定账号]
        allow_client_shutdown: [Allow shutting clients down, 允许关闭客户端]
        report_bypass: [Report BYPASS, 上报 BYPASS（旁路）]
        report_alarm: [Report ALARM, 上报 ALARM（告警）]
      data_description:
        alias_ups: ["It also answers as \"ups\" and \"qnapups\", the only names that these NAS boxes ask for.", 该 UPS 同时以“ups”和“qnapups”为名应答，这两类 NAS 只使用这两个名称。]
        fixed_logins: ["These logins are fixed on the NAS and publicly known. They can only read.", 这些账号在 NAS 上无法修改，且是公开的，只有读取权限。]
        allow_client_shutdown: ["Lets any automation use \"Shut NUT clients down\" on any UPS. Low battery shuts clients down either way.", 允许任何自动化对任一 UPS 执行“关闭 NUT 客户端”。无论是否开启，电池电量低时客户端都会关机。]
        report_bypass: ["Adds BYPASS to the status that clients see. Risky: newer clients then shut down if Home Assistant restarts while the UPS is on bypass.", 在客户端看到的状态中加入 BYPASS。有风险：UPS 处于旁路时若 Home Assistant 重启，较新的客户端会关机。]
        report_alarm: ["Adds ALARM to the status that clients see. Risky: newer clients then shut down if Home Assistant restarts while the UPS has any alarm.", 在客户端看到的状态中加入 ALARM。有风险：UPS 存在任何告警时若 Home Assistant 重启，较新的客户端会关机。]
entity:
  sensor:
    nut_clients:
      name: [Clients, 客户端]
      state_attributes:
        clients:
          name: [Logged in, 已登录]
services:
  shut_down_clients:
    name: [Shut NUT clients down, 关闭 NUT 客户端]
    description: ["Tells every NUT client of this UPS to shut down now. The UPS stays on. Needs the NUT server's option \"Allow shutting clients down\", or the UPS's \"Allow power control\".", 通知此 UPS 的所有 NUT 客户端立即关机，UPS 本身保持运行。需要开启 NUT 服务器的“允许关闭客户端”或 UPS 的“允许电源控制”选项。]
    fields:
      device_id:
        name: [UPS, UPS]
        description: [The UPS whose clients are to shut down., 要关闭其客户端的 UPS。]
exceptions:
  nut_port_in_use: {message: *in_use}
  nut_address_not_here: {message: *not_here}
  nut_no_permission: {message: *no_permission}
  nut_cannot_listen: {message: *cannot_listen}
  nut_not_running:
    message: ["The NUT server is not running, so no client was told. Add it to UPS Direct, or enable it.", NUT 服务器未运行，因此未通知任何客户端。请在 UPS Direct 中添加或启用它。]
  nut_shutdown_not_allowed:
    message: ["The clients of {name} were not told to shut down. Turn on \"Allow shutting clients down\" in the NUT server's options.", "未通知 {name} 的客户端关机。请在 NUT 服务器的选项中开启“允许关闭客户端”。"]
issues:
  nut_alias_removed:
    title: [Synology and QNAP have no UPS, 群晖和威联通没有可用的 UPS]
    description:
      - The UPS that answered as `ups` and `qnapups` was deleted, so clients that use these names will not learn of an outage. Choose the UPS that feeds them in the NUT server's options.
      - 以 `ups` 和 `qnapups` 为名应答的 UPS 已被删除，使用这两个名称的客户端将无法得知停电。请在 NUT 服务器的选项中选择为它们供电的 UPS。
icons:
  entity:
    sensor:
      nut_clients: {default: mdi:server-network}
  services:
    shut_down_clients: {service: mdi:server-off}
