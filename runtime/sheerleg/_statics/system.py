"""Placeholder."""

from sheerleg._sweep.records import record_type

LIQUID = record_type("density volume level level_per_trim pivot[3]", "tree")
