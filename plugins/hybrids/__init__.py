"""Drivers made of other drivers. `auto` is built from these."""
