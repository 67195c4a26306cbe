"""The Huawei UPS2000-A and UPS2000-G, 1 to 3 kVA, on Modbus RTU."""
