"""APC Smart-UPS SMT, SMX and SRT, after register map 990-9840B."""
