"""Searches for facilities that have every customer within a radius."""
