"""Alarms about the monitoring unit, its boards and sensors, and its certificates."""

from ....model.signals import AlarmKind, Text
from .notation import Bits, Named, critical, info, minor

_K = AlarmKind


def _certificates(register: int) -> list[Bits]:
    uses = ("web", "Modbus TCP", "RCCMD", "BIN")
    return [info(register, position, position + 1, by=Text(use, use)) for position, use in enumerate(uses)]


# fmt: off
ALARMS = (
    Named("ambient_temperature_high", "Ambient temperature high", "环境高温", _K.TEMPERATURE,
          minor(40154, 12)),
    Named("ambient_temperature_low", "Ambient temperature low", "环境低温", _K.TEMPERATURE, minor(40983, 15)),
    Named("ambient_sensor_communication_failure", "Ambient sensor communication failure",
          "环境传感器通讯失败", _K.INTERNAL, minor(40153, 9, 1, 2, 3, 4)),
    Named("ambient_sensor_count_wrong", "Ambient sensor count wrong", "环境传感器数目不符", _K.INTERNAL,
          minor(40153, 14)),
    Named("temperature_sensor_failed", "Temperature sensor failed", "NTC失效", _K.INTERNAL, minor(40153, 15)),
    Named("mue07a_board_communication_failure", "MUE07A board communication failure", "MUE07A板通讯失败",
          _K.INTERNAL, minor(40153, 4)),
    Named("dry_contact_card_communication_failure", "Dry contact card communication failure",
          "干接点扩展卡通讯失败", _K.INTERNAL, minor(40154, 8)),
    Named("dry_contact_board_fault", "Dry contact board fault", "干接点板故障", _K.INTERNAL,
          critical(40182, 11, 1, 2)),
    Named("dry_contact_board_undervoltage", "Dry contact board 12 V low", "干接点板12V欠压", _K.INTERNAL,
          critical(40182, 13, 1, 2)),
    Named("detection_board_communication_failure", "Detection board communication failure",
          "智能检测板{}通讯失败", _K.INTERNAL, minor(52012, 0, 1, 2), optional=True),
    Named("detection_board_address_conflict", "Detection board address conflict", "智能检测板{}节点地址冲突",
          _K.INTERNAL, critical(52012, 2, 1, 2), optional=True),
    Named("model_parameters_unreadable", "Model parameters unreadable", "机型参数读取失败", _K.INTERNAL,
          minor(40154, 7)),
    Named("software_package_missing", "Software package missing", "软件包不存在", _K.INTERNAL,
          critical(40167, 15)),
    Named("extinguisher_pressure_abnormal", "Extinguisher pressure abnormal", "灭火气瓶压力异常", _K.INTERNAL,
          critical(40984, 8)),
    Named("fault_cleared", "Fault cleared", "故障清除", _K.INTERNAL, info(40154, 10)),
    Named("clock_abnormal", "Clock abnormal", "系统时间异常", _K.INTERNAL, info(40154, 13)),
    Named("dip_switch_conflict", "DIP switch conflict", "拨码冲突", _K.INTERNAL, info(40168, 1)),
    Named("dust_maintenance_due", "Dust maintenance due", "防尘维护提醒", _K.INTERNAL, info(40983, 14)),
    Named("web_certificate_not_yet_valid", "Web certificate not yet valid", "WEB证书未生效", _K.INTERNAL,
          info(40983, 8)),
    Named("web_certificate_expiring", "Web certificate expiring", "WEB证书即将过期", _K.INTERNAL,
          info(40983, 9)),
    Named("web_certificate_expired", "Web certificate expired", "WEB证书已过期", _K.INTERNAL,
          info(40983, 10)),
    Named("modbus_tcp_certificate_not_yet_valid", "Modbus TCP certificate not yet valid",
          "Modbus Tcp证书未生效", _K.INTERNAL, info(40983, 11)),
    Named("modbus_tcp_certificate_expiring", "Modbus TCP certificate expiring", "Modbus Tcp证书即将过期",
          _K.INTERNAL, info(40983, 12)),
    Named("modbus_tcp_certificate_expired", "Modbus TCP certificate expired", "Modbus Tcp证书已过期",
          _K.INTERNAL, info(40983, 13)),
    Named("certificate_not_yet_valid", "Certificate not yet valid", "证书未生效", _K.INTERNAL,
          *_certificates(10167), optional=True),
    Named("certificate_expiring", "Certificate expiring", "证书即将过期", _K.INTERNAL, *_certificates(10168),
          optional=True),
    Named("certificate_expired", "Certificate expired", "证书已过期", _K.INTERNAL, *_certificates(10169),
          optional=True),
)
# fmt: on
