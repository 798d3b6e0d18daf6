"""Objectives that a stranger could have written, and the searches and bounds for their forms."""
