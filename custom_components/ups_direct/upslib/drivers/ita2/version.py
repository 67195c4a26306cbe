"""The firmware version, on both protocols."""


def firmware_version(raw: int) -> str:
    """Two bytes in decimal digits: 0x0211 is 2.11. A byte that has other digits is a plain number."""
    major, minor = (int(digits) if (digits := f"{byte:X}").isdigit() else byte for byte in raw.to_bytes(2))
    return f"{major}.{minor:02}"
