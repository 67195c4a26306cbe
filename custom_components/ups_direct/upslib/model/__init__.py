"""The vendor-neutral vocabulary: what a UPS can report, and be told."""
