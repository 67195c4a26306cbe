"""INVT RM, RMX, HT33, HTX, HT31 and HT11, on Modbus."""
