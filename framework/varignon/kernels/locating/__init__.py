"""The best place for one facility, and alternation."""
