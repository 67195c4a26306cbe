config:
  step:
    user:
      menu_options:
        nut_server: [Let a NAS or server shut down with the UPS, 让 NAS 或服务器随 UPS 安全关机]
      menu_option_descriptions:
        nut_server: ["Makes Home Assistant a NUT server for the UPSes that are set up here. It does not connect to another NUT server.", 让 Home Assistant 成为已添加 UPS 的 NUT 服务器，而不是连接其他 NUT 服务器。]
    nut_server:
      title: [NUT server, NUT 服务器]
      description:
        - Other machines can then watch every UPS here with Network UPS Tools, and shut down when its battery is low. They cannot command a UPS. The protocol is not encrypted, so use a password that guards nothing else.
        - 其他机器可通过 Network UPS Tools 监视这里的每台 UPS，并在电池电量低时自行关机，但不能控制 UPS。该协议不加密，请勿使用其他地方用过的密码。
      data:
        fixed_logins: [I have a Synology or QNAP, 我有群晖或威联通 NAS]
        host: [Listen on, 监听地址]
        port: [Port, 端口]
        username: [Username, 用户名]
        password: [Password, 密码]
        allowed_networks: [Allowed networks, 允许的网络]
      data_description:
        fixed_logins: ["Accepts the logins that are built into these NAS boxes. They are publicly known, and can only read.", 接受这两类 NAS 内置的账号。这些账号是公开的，只有读取权限。]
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
    nut_invalid_network: &invalid_network ["{network} is neither a network, such as 192.168.1.0/24, nor an IP address.", "{network} 既不是网段（如 192.168.1.0/24），也不是 IP 地址。"]
    nut_no_networks: ["Allow at least one network, or no client can connect.", 请至少允许一个网络，否则任何客户端都无法连接。]
    nut_username_empty: [Clients need a username to log in., 客户端登录需要用户名。]
    nut_password_empty: [Clients need a password to log in., 客户端登录需要密码。]
    nut_username_unusable: ["NUT clients cannot send this username. Use up to 64 ASCII characters, without spaces, double quotes, backslashes, = or #.", "NUT 客户端无法发送该用户名。请使用不超过 64 个 ASCII 字符，且不含空格、双引号、反斜杠、= 或 #。"]
    nut_password_unusable: ["NUT clients cannot send this password. Use up to 64 ASCII characters, without spaces, double quotes, backslashes, = or #.", "NUT 客户端无法发送该密码。请使用不超过 64 个 ASCII 字符，且不含空格、双引号、反斜杠、= 或 #。"]
  abort:
    nut_already_configured: ["There is a NUT server already, and it serves every UPS. Reconfigure it to change its address or login.", NUT 服务器已存在，且已包含所有 UPS。如需更改地址或登录信息，请重新配置。]
  create_entry:
    nut_server:
      - |-
        Set each client up as a secondary (slave), with the address at which it reaches Home Assistant.

        **Proxmox, Debian and other Linux**: install `nut-client`, set `MODE=netclient` in `/etc/nut/nut.conf`, and add the line of the UPS that feeds it to `/etc/nut/upsmon.conf`. Before NUT 2.8, write `slave` for `secondary`.

        ```
        {monitor}
        ```

        **TrueNAS** (UPS service, mode Slave), **Unraid, WinNUT, PeaNUT**:
        - Host: {host}
        - Port: {port}
        - UPS name or identifier: {names}
        - Username: {username}
        - Password: {password}

        For a Synology or QNAP, turn on their logins in this server's options.
      - |-
        请将每个客户端设为从机（secondary/slave），地址填写它能访问到 Home Assistant 的地址。

        **Proxmox、Debian 及其他 Linux**：安装 `nut-client`，在 `/etc/nut/nut.conf` 中设置 `MODE=netclient`，并把为其供电的 UPS 对应的一行加入 `/etc/nut/upsmon.conf`。NUT 2.8 之前请将 `secondary` 写作 `slave`。

        ```
        {monitor}
        ```

        **TrueNAS**（UPS 服务，Slave 模式）、**Unraid、WinNUT、PeaNUT**：
        - 主机：{host}
        - 端口：{port}
        - UPS 名称或标识符：{names}
        - 用户名：{username}
        - 密码：{password}

        如有群晖或威联通，请在此服务器的选项中开启其固定账号。
    nut_server_with_nas:
      - |-
        Set each client up as a secondary (slave), with the address at which it reaches Home Assistant.

        **Synology**: under Control Panel > Hardware & Power > UPS, choose the type "Synology UPS server" and enter {host}. It enters Safe Mode if Home Assistant is away for 5 minutes, even on mains.

        **QNAP**: under Control Panel > External Device > UPS, choose "Network UPS slave" and enter {host}.

        Both connect only to port 3493, and follow the first UPS unless you choose another in this server's options.

        **Proxmox, Debian and other Linux**: install `nut-client`, set `MODE=netclient` in `/etc/nut/nut.conf`, and add the line of the UPS that feeds it to `/etc/nut/upsmon.conf`. Before NUT 2.8, write `slave` for `secondary`.

        ```
        {monitor}
        ```

        **TrueNAS** (UPS service, mode Slave), **Unraid, WinNUT, PeaNUT**:
        - Host: {host}
        - Port: {port}
        - UPS name or identifier: {names}
        - Username: {username}
        - Password: {password}
      - |-
        请将每个客户端设为从机（secondary/slave），地址填写它能访问到 Home Assistant 的地址。

        **群晖**：在“控制面板 > 硬件和电源 > 不断电系统”中，类型选择“Synology 不断电系统服务器”，并填入 {host}。若 Home Assistant 离线达 5 分钟，即使市电正常，群晖也会进入安全模式。

        **威联通**：在“控制台 > 外接设备 > UPS”中，选择“网络 UPS 从机”，并填入 {host}。

        两者都只连接 3493 端口，并默认跟随第一台 UPS；可在此服务器的选项中另选。

        **Proxmox、Debian 及其他 Linux**：安装 `nut-client`，在 `/etc/nut/nut.conf` 中设置 `MODE=netclient`，并把为其供电的 UPS 对应的一行加入 `/etc/nut/upsmon.conf`。NUT 2.8 之前请将 `secondary` 写作 `slave`。

        ```
        {monitor}
        ```

        **TrueNAS**（UPS 服务，Slave 模式）、**Unraid、WinNUT、PeaNUT**：
        - 主机：{host}
        - 端口：{port}
        - UPS 名称或标识符：{names}
        - 用户名：{username}
        - 密码：{password}
options:
  error:
    nut_invalid_network: *invalid_network
  step:
    nut_server:
      title: [NUT server options, NUT 服务器选项]
      description: ["Clients know the UPSes by these names:\n\n{names}", "客户端使用以下名称访问各 UPS：\n\n{names}"]
      data:
        alias_ups: [UPS for Synology and QNAP, 供群晖和威联通使用的 UPS]
        early_clients: [Clients that stop first, 优先关机的客户端]
        early_seconds: [Their head start, 提前时长]
        fixed_logins: [Accept the Synology and QNAP logins, 接受群晖和威联通的固定账号]
        allow_client_shutdown: [Allow shutting clients down, 允许关闭客户端]
        report_bypass: [Report BYPASS, 上报 BYPASS（旁路）]
        report_alarm: [Report ALARM, 上报 ALARM（告警）]
      data_description:
        alias_ups: ["It also answers as \"ups\" and \"qnapups\", the only names that these NAS boxes ask for.", 该 UPS 同时以“ups”和“qnapups”为名应答，这两类 NAS 只使用这两个名称。]
        early_clients: ["Addresses or networks, such as those of VMs whose disks are on a NAS. Pick from the clients that are logged in, or type one.", 地址或网段，例如磁盘位于 NAS 上的虚拟机。可从已登录的客户端中选择，也可直接输入。]
        early_seconds: ["The other clients are told this much later, unless under 2 minutes of runtime are left. Raise the UPS's low-battery thresholds to match.", 其他客户端将延后这么久才收到通知；后备时间不足 2 分钟时则不再等待。请相应调高 UPS 的低电量阈值。]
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
        by_device:
          name: [By UPS, 按 UPS 分组]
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
  nut_refused_network:
    title: ["NUT client {title} is outside the allowed networks", "NUT 客户端 {title} 不在允许的网络内"]
    description:
      - "{address} was turned away, so it will not learn of an outage. If it is yours, reconfigure the NUT server and add it to the allowed networks. If not, ignore this notice."
      - "{address} 的连接被拒绝，因此无法得知停电。如果这是您的设备，请重新配置 NUT 服务器，将其加入允许的网络；否则请忽略此通知。"
  nut_refused_login:
    title: ["NUT client {title} has a wrong username or password", "NUT 客户端 {title} 的用户名或密码错误"]
    description:
      - "{address} could not log in, so nothing waits for it to shut down. Give it the username and password that the NUT server shows under Reconfigure, then restart its UPS service. This notice clears when it logs in."
      - "{address} 无法登录，因此不会等待它关机。请为其填入 NUT 服务器“重新配置”中显示的用户名和密码，然后重启其 UPS 服务。登录成功后，此通知会自动消除。"
  nut_refused_nas_login:
    title: ["The Synology or QNAP at {title} cannot log in", "位于 {title} 的群晖或威联通无法登录"]
    description:
      - "{address} sent a login that is built into these NAS boxes, and it was refused. Turn on \"Accept the Synology and QNAP logins\" in the NUT server's options, then apply the UPS settings on the NAS again. This notice clears when it logs in."
      - "{address} 使用了这两类 NAS 内置的账号，已被拒绝。请在 NUT 服务器的选项中开启“接受群晖和威联通的固定账号”，然后在 NAS 上重新应用 UPS 设置。登录成功后，此通知会自动消除。"
  nut_refused_ups_name:
    title: ["NUT client {title} asks for a UPS that is not here", "NUT 客户端 {title} 请求的 UPS 不存在"]
    description:
      - "{address} tried to log in to a name that no UPS has, so it will not learn of an outage. Give it one of the names that the NUT server's options list, then restart its UPS service. This notice clears when it logs in."
      - "{address} 登录时使用的名称不属于任何 UPS，因此无法得知停电。请为其填入 NUT 服务器选项中列出的名称，然后重启其 UPS 服务。登录成功后，此通知会自动消除。"
  nut_refused_primary:
    title: ["NUT client {title} is set up as a primary", "NUT 客户端 {title} 被设置为主机"]
    description:
      - "{address} asked for a primary's rights, which no client gets here. Set it up as a secondary (slave): in `upsmon.conf`, that is the last word of its `MONITOR` line. Then restart its UPS service. This notice clears when it logs in as a secondary."
      - "{address} 请求主机（primary）权限，但此服务器不授予任何客户端该权限。请将其设为从机（secondary/slave），即修改 `upsmon.conf` 中 `MONITOR` 行的最后一个词，然后重启其 UPS 服务。以从机身份登录后，此通知会自动消除。"
  nut_refused_fsd:
    title: ["NUT client {title} tried to shut the others down", "NUT 客户端 {title} 试图关闭其他客户端"]
    description:
      - "{address} sent a forced shutdown (FSD). It was refused, and no other client was told. Set it up as a secondary (slave), and let the protection plan or the action \"Shut NUT clients down\" stop the others. This notice clears when it next logs in."
      - "{address} 发送了强制关机（FSD），已被拒绝，未通知其他客户端。请将其设为从机（secondary/slave），并通过保护计划或“关闭 NUT 客户端”动作来关闭其他客户端。它下次登录后，此通知会自动消除。"
icons:
  entity:
    sensor:
      nut_clients: {default: mdi:server-network}
  services:
    shut_down_clients: {service: mdi:server-off}
