# Why a device was refused, by `WrongDeviceError.check`.
selector:
  check:
    options:
      registers:
        - It refuses the registers that this model must have, or they are all empty.
        - 设备拒绝读取此型号必须具备的寄存器，或这些寄存器全部为空。
      status:
        - Its status holds codes that this model's protocol does not have.
        - 设备的状态中含有此型号协议未定义的代码。
      measurements:
        - Its voltages and frequencies do not read as those of a working UPS.
        - 设备的电压和频率读数不像是正在工作的 UPS。
      phases:
        - It does not give a valid number of input and output phases.
        - 设备没有给出有效的输入和输出相数。
      replies:
        - Some of its replies are not laid out as this model's are.
        - 设备的部分应答格式与此型号不符。
      maker:
        - It names a maker or a series that is not known for this model.
        - 设备报告的厂家或系列不属于此型号的已知范围。
      name:
        - Its readings fit, but it does not say what it is. Choose the model yourself and search again.
        - 设备的读数相符，但没有报告自己的型号。请手动选择型号后重新搜索。
      look_alike:
        - It is a related model whose scales and commands mean other things, so it cannot be used safely.
        - 这是一个相近的型号，其数值比例和命令含义都不同，因此无法安全使用。
