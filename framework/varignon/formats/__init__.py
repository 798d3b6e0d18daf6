"""File formats, each recognised by its content and opened as far as its cells."""
