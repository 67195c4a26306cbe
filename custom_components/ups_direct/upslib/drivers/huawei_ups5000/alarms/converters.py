"""Alarms about the rectifiers, chargers, inverters and their controllers."""

from ....model.signals import AlarmKind
from .notation import BY_BYPASS, BY_ECM, BY_RECTIFIER, Named, critical, info, minor

_K = AlarmKind

# fmt: off
ALARMS = (
    Named("rectifier_warning", "Rectifier warning", "整流器告警", _K.RECTIFIER, minor(40155, 0, 1, 2),
          info(40171, 3, 10)),
    Named("rectifier_abnormal", "Rectifier abnormal", "整流器异常", _K.RECTIFIER,
          critical(40169, 0, *range(1, 11)), critical(40170, 5, 11, 12, 13, 26, 28), critical(40171, 1, 27),
          critical(40178, 0, 29)),
    Named("charger_warning", "Charger warning", "充电器告警", _K.CHARGER, critical(40155, 2, *range(1, 9)),
          minor(40171, 4, 11), critical(40171, 0, 12), critical(40171, 5, 13)),
    Named("discharger_abnormal", "Discharger abnormal", "放电器异常", _K.BATTERY,
          critical(40169, 10, 1, 2, 3), critical(40171, 6, 4, 5)),
    Named("inverter_warning", "Inverter warning", "逆变器告警", _K.INVERTER, minor(40158, 0, 1, 2, 3),
          critical(40158, 3, 4), minor(40158, 13, 5), minor(40158, 10, 6, 7, 8), minor(40173, 14, 9, 10)),
    Named("inverter_abnormal", "Inverter abnormal", "逆变器异常", _K.INVERTER,
          critical(40172, 0, *range(1, 10)), critical(40173, 7, 10, 11), critical(40158, 4, 14),
          critical(40175, 0, 15, 30), critical(40173, 13, 23), critical(40174, 0, 29)),
    Named("inverter_self_test_failed", "Inverter self-test failed", "逆变器自检异常", _K.INVERTER,
          critical(40173, 9, 1, 2, 3, 4)),
    Named("inverter_not_synchronised", "Inverter not synchronised", "逆变器不同步", _K.INVERTER,
          minor(40166, 10)),
    Named("balancing_circuit_abnormal", "Balancing circuit abnormal", "平衡电路异常", _K.INVERTER,
          critical(40173, 4, 1)),
    Named("too_many_automatic_restarts", "Too many automatic restarts", "自启次数限制", _K.INVERTER,
          minor(40174, 1), minor(40174, 3, 2)),
    Named("ground_fault", "Ground fault", "接地故障", _K.INTERNAL, critical(40171, 9, 1),
          critical(40174, 4, 2, 3, 4)),
    Named("fan_abnormal", "Fan abnormal", "风扇异常", _K.FAN, critical(40170, 10, 1), critical(40176, 9, 2),
          critical(40183, 3, 3, 4, 5), critical(40183, 6, 2, by=BY_ECM)),
    Named("not_ready", "Not ready", "未就绪", _K.INTERNAL, critical(40170, 11, by=BY_RECTIFIER),
          critical(40176, 8, by=BY_BYPASS), critical(40183, 12, by=BY_ECM)),
    Named("internal_fault", "Internal fault", "内部故障", _K.INTERNAL, critical(40169, 13, 1, 2),
          critical(40172, 14, 3, 4), critical(40176, 3, 5, 6), critical(40183, 7, 6, by=BY_ECM),
          critical(40182, 3, 7), critical(40182, 10, 8), critical(40170, 15, 14)),
    Named("incompatible_version", "Incompatible version", "版本不兼容", _K.INTERNAL, critical(40169, 15, 1),
          critical(40170, 0, 2, 3), critical(40173, 0, 4, 5, 6), critical(40176, 5, 7, 8, 9),
          critical(40182, 8, 10, 11), critical(40182, 4, 12), critical(40176, 10, 17, 18, 23, 29, 30),
          critical(40170, 14, 21), critical(40173, 6, 22), critical(40183, 13, 24), critical(40177, 8, 36),
          critical(40167, 14, 41), critical(40168, 0, 42)),
    Named("node_address_abnormal", "Node address abnormal", "节点地址异常", _K.INTERNAL, critical(40174, 2)),
    Named("node_address_conflict", "Node address conflict", "节点地址冲突", _K.INTERNAL, critical(40177, 7)),
    # The document lost the severity of both causes.
    Named("communication_failure", "Communication failure", "通讯失败", _K.INTERNAL, critical(40144, 10, 3),
          critical(40137, 0, 6)),
    Named("ecm_warning", "ECM warning", "ECM告警", _K.INTERNAL, minor(40165, 0, 1), minor(40166, 11, 2)),
    Named("ecm_abnormal", "ECM abnormal", "ECM异常", _K.INTERNAL, critical(40181, 1, 1, 2)),
    Named("ecm_unit_abnormal", "ECM unit abnormal", "ECM{}异常", _K.INTERNAL, minor(40165, 4, 1, 2)),
    Named("ecm_changeover", "ECM changeover", "ECM主备倒换", _K.INTERNAL, info(40154, 11)),
    Named("internal_temperature_abnormal", "Internal temperature abnormal", "内部温度异常", _K.TEMPERATURE,
          critical(40186, 0, 1, 2, 3, 4, 5), critical(40186, 6, 7), critical(40186, 9, 10, 16, 17)),
    # Only the document's change log has these, with no severity.
    Named("internal_temperature_warning", "Internal temperature warning", "内部温度预告警", _K.TEMPERATURE,
          minor(40187, 0, *range(1, 8))),
    Named("busbar_overtemperature", "Busbar overtemperature", "铜排过温", _K.TEMPERATURE, minor(40984, 2)),
    Named("input_transformer_overtemperature", "Input transformer overtemperature", "输入变压器过温",
          _K.TEMPERATURE, minor(40984, 3)),
    Named("output_transformer_overtemperature", "Output transformer overtemperature", "输出变压器过温",
          _K.TEMPERATURE, minor(40984, 4)),
)
# fmt: on
