"""The registry of drivers. Detection tries them in this order."""

from .apc_smart_ups.driver import ApcSmartUpsDriver
from .base import Driver
from .huawei_ups2000.driver import HuaweiUps2000Driver
from .huawei_ups5000.driver import HuaweiUps5000Driver
from .invt.driver import InvtDriver
from .ita2.modbus import Ita2ModbusDriver
from .ita2.ydn23 import Ita2Ydn23Driver

DRIVERS: dict[str, type[Driver]] = {
    driver.model: driver
    for driver in (
        HuaweiUps5000Driver,
        Ita2ModbusDriver,
        Ita2Ydn23Driver,
        InvtDriver,
        ApcSmartUpsDriver,
        HuaweiUps2000Driver,
    )
}
