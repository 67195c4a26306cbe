"""Writes the files that follow from the drivers' tables and from `strings/`."""
