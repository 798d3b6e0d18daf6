"""The sum of distances, with or without opening costs: the p-median, the fixed-charge and the Weber problem."""
