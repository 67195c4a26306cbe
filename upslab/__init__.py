"""Simulated UPSes, the demo and the `ups-direct` command. HACS does not install this package."""
