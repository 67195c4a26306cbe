"""Vertiv (Emerson) ITA2. Its two protocols share their rows, and differ in where the values sit."""
