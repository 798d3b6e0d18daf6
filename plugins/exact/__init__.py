"""The exact step: the one door to HiGHS."""
