"""The lower bound where there are capacities, and the search that closes its gap."""
