"""Helpers that several components share. Nothing here is a component."""
