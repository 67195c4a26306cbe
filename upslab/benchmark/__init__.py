"""Measures UPS Direct beside Home Assistant's YAML Modbus. docs/performance.md gives the method."""
