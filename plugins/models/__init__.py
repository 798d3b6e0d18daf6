"""Each model with its objective or terms, its searches and its bound."""
