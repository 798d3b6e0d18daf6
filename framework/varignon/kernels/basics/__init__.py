"""Small tools that know nothing of facilities: containers, chance, work and rounding."""
