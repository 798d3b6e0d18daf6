"""What the columns of a table mean: one set of rules for text, sheets and data frames."""
