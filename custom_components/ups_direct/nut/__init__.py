"""A read-only Network UPS Tools server. It reads snapshots, and never reaches a UPS itself."""
