"""A seeded sweep over all models. docs/architecture.md says how to run it and how to extend it."""
