"""A simulated Huawei UPS5000 with its iBOX battery monitors."""

from .ups import HuaweiUps5000

__all__ = ["HuaweiUps5000"]
