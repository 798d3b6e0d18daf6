"""What is where, what it costs from there, and who is near."""
