"""Covering customers within a radius, which is what `centre`, `coverage` and `fewest` ask for."""
