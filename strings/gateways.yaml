config:
  error:
    hung_up: ["The host took the connection and closed it without an answer. It may have no slot free, allow only listed addresses, or want TLS. Disconnect its other clients, allow Home Assistant's address, and turn encryption off.", 主机接受连接后未作应答就将其关闭。它可能已无空闲连接、只允许名单内的地址，或要求 TLS。请断开它的其他客户端，允许 Home Assistant 的地址，并关闭加密。]
    wants_tls: ["This port wants an encrypted (TLS) connection, which UPS Direct does not make. Turn encryption off on the gateway or the UPS, or use its plain port, usually 502.", 该端口要求加密（TLS）连接，而 UPS Direct 不支持。请在网关或 UPS 上关闭加密，或改用其明文端口（通常为 502）。]
    gateway_no_path: ["The gateway answered that it has no route to this address (exception 0x0A). In its settings, set the serial port to Modbus RTU and map the UPS's address to it.", 网关应答称没有通往该地址的路径（异常码 0x0A）。请在网关设置中将串口设为 Modbus RTU，并把 UPS 的地址映射到该串口。]
    gateway_no_reply: ["The gateway is there, but the UPS did not answer it (exception 0x0B). Check the UPS's address, the cable between the two, and the baud rate and reply time-out in the gateway's settings.", 网关在线，但 UPS 没有应答它（异常码 0x0B）。请检查 UPS 的地址、两者之间的线缆，以及网关设置中的波特率和应答超时。]
    telnet_mode: ["The gateway is in telnet mode, which damages every frame that holds the byte 0xFF. Set its port to raw TCP (also called transparent or TCP server), with telnet and RFC 2217 off.", 网关处于 Telnet 模式，凡含有字节 0xFF 的帧都会被破坏。请将其端口设为原始 TCP（也称透传或 TCP 服务器），并关闭 Telnet 和 RFC 2217。]
    odd_reply: ["The host answered, but not in the shape that was asked for. Check that this is the gateway's data port and not its web page. Then set it to transparent mode, or update its firmware.", 主机有应答，但格式与请求不符。请确认这是网关的数据端口而不是网页端口，然后将其设为透传模式，或升级其固件。]
    rfc2217_failed: ["No RFC 2217 server completed the handshake at this address. Check the host and the port. If they are right, set the server's port to raw TCP and add it as a Network connection.", 该地址上没有 RFC 2217 服务器完成握手。请检查主机和端口。如果无误，请将服务器的端口设为原始 TCP，并以“网络”方式添加。]
    library_broken: &library_broken ["The library {library}, version {version}, does not work as UPS Direct expects. The UPS is not at fault. Update UPS Direct, or go back to the previous release of Home Assistant.", "{library} 库（版本 {version}）的行为与 UPS Direct 的预期不符，这不是 UPS 的问题。请更新 UPS Direct，或退回上一版 Home Assistant。"]
exceptions:
  hung_up:
    message: ["The gateway of {name} closed the connection. Check whether another client has taken its slot. Nothing was changed.", "{name} 的网关关闭了连接。请检查其连接是否被其他客户端占用。未做任何更改。"]
  wants_tls:
    message: ["The port of {name} wants an encrypted (TLS) connection. Turn encryption off there. Nothing was changed.", "{name} 的端口要求加密（TLS）连接。请关闭其加密。未做任何更改。"]
  gateway_no_path:
    message: ["The gateway has no route to {name} (exception 0x0A). Check its address mapping. Nothing was changed.", "网关没有通往 {name} 的路径（异常码 0x0A）。请检查其地址映射。未做任何更改。"]
  gateway_no_reply:
    message: ["{name} did not answer its gateway (exception 0x0B). Check the cable between the two. Nothing was changed.", "{name} 没有应答其网关（异常码 0x0B）。请检查两者之间的线缆。未做任何更改。"]
  telnet_mode:
    message: ["The gateway of {name} is in telnet mode, and damaged the reply. Set its port to raw TCP. Nothing was changed.", "{name} 的网关处于 Telnet 模式，破坏了应答。请将其端口设为原始 TCP。未做任何更改。"]
  odd_reply:
    message: ["The reply from {name} was not in the shape that was asked for. Check its gateway's mode. Nothing was changed.", "{name} 的应答格式与请求不符。请检查其网关的工作模式。未做任何更改。"]
  library_broken:
    message: *library_broken
  command_in_transit:
    message: ["{name} did not acknowledge the command, which may or may not have been carried out. If the network has stalled, it may still arrive when the network is back, even minutes from now: this kind of serial port cannot take it back. It will not be repeated; check the UPS's status.", "{name} 未确认该命令，命令可能已执行，也可能未执行。如果网络中断，命令仍可能在网络恢复后送达，甚至在几分钟之后：此类串口无法撤回命令。命令不会重发；请检查 UPS 状态。"]
  setting_in_transit:
    message: ["The setting was sent to {name} but was not confirmed. If the network has stalled, it may still arrive when the network is back: this kind of serial port cannot take it back. No command followed it.", "设置已发送给 {name}，但未得到确认。如果网络中断，设置仍可能在网络恢复后送达：此类串口无法撤回。其后未发送任何命令。"]
  setting_pending:
    message: ["{name} accepted the setting and said that it is still working on it, but does not show it yet. Look again in a minute. No command followed it.", "{name} 已接受该设置并表示仍在处理，但尚未显示新值。请一分钟后再查看。其后未发送任何命令。"]
issues:
  library_broken:
    title: ["A library that {title} needs is broken", "{title} 所需的库已损坏"]
    description: ["The library {library}, version {version}, does not work as UPS Direct expects, so {name} cannot be read and **an outage would go unnoticed**. The UPS is not at fault. Update UPS Direct, or go back to the previous release of Home Assistant, and report the library and version to the project.", "{library} 库（版本 {version}）的行为与 UPS Direct 的预期不符，因此无法读取 {name}，**停电也不会被发现**。这不是 UPS 的问题。请更新 UPS Direct，或退回上一版 Home Assistant，并将库名和版本报告给本项目。"]
  second_master:
    title: ["Another client is polling {title}", "另一个客户端正在轮询 {title}"]
    description: ["Replies to somebody else's requests are arriving from {name}, and can look like ours. UPS Direct now confirms each change before showing it, which is slower and is no guarantee. Stop the other client, or set the gateway to convert Modbus TCP to RTU, so that each client gets only its own replies. This notice clears five minutes after the last such reply.", "正在收到 {name} 对其他客户端请求的应答，它们可能被误认为是本集成的应答。UPS Direct 现在会先确认每个变化再显示，这会变慢，且不能完全避免出错。请停止另一个客户端，或将网关设为 Modbus TCP 转 RTU 模式，使每个客户端只收到自己的应答。最后一次出现此类应答五分钟后，此通知会自动消除。"]
  frozen_readings:
    title: ["The readings of {title} stand still", "{title} 的读数停滞不变"]
    description: ["No reading of {name} has moved for {minutes} minutes. Some gateways go on answering from a cache when the UPS is gone, and **an outage would then go unnoticed**. Compare the readings with the UPS's panel, check the cable to the gateway, and turn off the gateway's cache (also called storage mode or automatic polling). If the readings are right, ignore this notice. It clears when one moves.", "{name} 的所有读数已有 {minutes} 分钟没有变化。有些网关在 UPS 断开后仍用缓存应答，**此时停电不会被发现**。请将读数与 UPS 面板对照，检查到网关的线缆，并关闭网关的缓存功能（也称存储型或自动轮询）。如果读数无误，可忽略此通知。读数变化后，此通知会自动消除。"]
  telnet_mode:
    title: ["The gateway of {title} is in telnet mode", "{title} 的网关处于 Telnet 模式"]
    description: ["The gateway of {name} damages every frame that holds the byte 0xFF, so readings and the status fail now and then. Set its port to raw TCP (also called transparent or TCP server), with telnet and RFC 2217 off. This notice clears when such a frame gets through.", "{name} 的网关会破坏所有含字节 0xFF 的帧，因此读数和状态会不时读取失败。请将其端口设为原始 TCP（也称透传或 TCP 服务器），并关闭 Telnet 和 RFC 2217。此类帧能正常通过后，此通知会自动消除。"]
