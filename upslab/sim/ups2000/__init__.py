"""The simulated Huawei UPS2000."""

from .ups import HuaweiUps2000

__all__ = ["HuaweiUps2000"]
