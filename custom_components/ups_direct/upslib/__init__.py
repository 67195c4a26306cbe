"""Talks to UPSes. Imports nothing from Home Assistant."""
