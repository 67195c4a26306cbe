"""The wire: a byte stream, one request at a time, and replies matched to their requests."""
