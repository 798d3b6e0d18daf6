"""The transportation problem: the cheapest shares of the customers' demands for given facilities."""
