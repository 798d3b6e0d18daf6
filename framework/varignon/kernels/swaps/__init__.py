"""What opening, closing and swapping facilities would cost."""
