"""Tables of costs: how they are laid out, and what their gaps mean."""
