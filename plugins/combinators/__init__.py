"""Drivers that combine or choose other drivers, whatever the model."""
