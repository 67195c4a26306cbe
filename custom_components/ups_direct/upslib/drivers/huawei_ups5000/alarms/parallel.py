"""Alarms about modules and racks that work in parallel."""

from ....model.signals import AlarmKind
from .notation import Named, critical, info, minor

_K = AlarmKind

# fmt: off
ALARMS = (
    Named("rack_count_wrong", "Rack count wrong", "机架数目不符", _K.PARALLEL, minor(40153, 0)),
    Named("module_count_wrong", "Module count wrong", "模块数目不符", _K.PARALLEL, minor(40153, 1, 1, 2)),
    Named("power_unit_count_wrong", "Power unit count wrong", "功率单元数目不符", _K.PARALLEL,
          minor(40154, 5, 1, 2)),
    Named("rack_communication_failure", "Rack communication failure", "机架{}通讯失败", _K.PARALLEL,
          critical(40167, 0, *range(1, 7))),
    Named("rack_master_conflict", "Rack master conflict", "机架{}主机冲突", _K.PARALLEL,
          critical(40167, 6, *range(1, 7))),
    Named("rack_address_conflict", "Rack address conflict", "机架地址冲突", _K.PARALLEL, critical(40167, 12)),
    Named("rack_supply_conflict", "Rack supply conflict", "机架供电状态冲突", _K.PARALLEL,
          critical(40184, 0)),
    Named("parallel_settings_differ", "Parallel settings differ", "并机参数不一致", _K.PARALLEL,
          critical(40167, 13)),
    Named("models_differ", "Models differ", "机型不一致", _K.PARALLEL, critical(40154, 15)),
    Named("rack_cable_warning", "Rack cable warning", "机架内并机线告警", _K.PARALLEL,
          minor(40158, 6, 1, 2, 3, 4), minor(40161, 0, 5), minor(40165, 12, 6), minor(40165, 15, 9),
          minor(40166, 0, 10, 11), minor(40177, 1, 12), critical(40172, 12, 13)),
    Named("rack_cable_abnormal", "Rack cable abnormal", "机架内并机线异常", _K.PARALLEL,
          critical(40172, 9, 1, 2, 3), critical(40172, 13, 5), critical(40176, 2, 6), critical(40181, 3, 7),
          critical(40181, 6, 10, 11, 12, 13), critical(40177, 0, 14), critical(40177, 3, 15)),
    Named("parallel_cable_warning", "Parallel cable warning", "机架间并机线告警", _K.PARALLEL,
          minor(40166, 2, 1, 2, 3, 4)),
    Named("parallel_cable_abnormal", "Parallel cable abnormal", "机架间并机线异常", _K.PARALLEL,
          critical(40181, 10, *range(1, 7))),
    Named("rack_redundancy_lost", "Rack redundancy lost", "系统机架冗余不足", _K.PARALLEL, minor(40166, 7)),
    Named("module_redundancy_lost", "Module redundancy lost", "机架模块冗余不足", _K.PARALLEL,
          minor(40166, 8)),
    Named("bypass_currents_uneven", "Bypass currents uneven", "旁路不均流", _K.PARALLEL, minor(40166, 9)),
    Named("neighbour_bypass_warning", "Neighbour bypass warning", "邻机旁路单元告警", _K.PARALLEL,
          minor(40165, 1)),
    Named("neighbour_asks_for_bypass", "Neighbour asks for bypass", "邻机请求转旁路", _K.PARALLEL,
          minor(40165, 3)),
    Named("neighbour_asks_for_inverter", "Neighbour asks for inverter", "邻机请求转逆变", _K.PARALLEL,
          critical(40181, 4)),
    Named("neighbour_asks_for_no_output", "Neighbour asks for no output", "邻机请求转无输出", _K.PARALLEL,
          critical(40181, 5)),
    Named("parallel_bypass_wiring_differs", "Parallel bypass wiring differs", "旁路并机接线不一致",
          _K.PARALLEL, critical(40182, 6)),
    Named("parallel_output_wiring_differs", "Parallel output wiring differs", "输出并机接线不一致",
          _K.PARALLEL, critical(40184, 1)),
    Named("bsc_abnormal", "Bus synchronisation signal abnormal", "BSC信号异常", _K.PARALLEL,
          critical(40182, 15)),
    Named("parallel_start", "Parallel start", "并机开机", _K.PARALLEL, info(40168, 12)),
    Named("parallel_shutdown", "Parallel shutdown", "并机关机", _K.PARALLEL, info(40168, 13)),
    Named("parallel_start_failed", "Parallel start failed", "并机开机失败", _K.PARALLEL, info(40168, 14)),
    Named("settings_synchronised", "Settings synchronised", "参数同步", _K.PARALLEL, info(40168, 15)),
)
# fmt: on
