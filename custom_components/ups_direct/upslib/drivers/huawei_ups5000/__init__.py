"""The Huawei UPS5000, on Modbus RTU and TCP."""
