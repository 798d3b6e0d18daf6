"""Terms: the costs and rules that are added to a problem, what they see, and what they lower to."""
