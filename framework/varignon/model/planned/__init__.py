"""A solution under terms. Its rules are Python, so they are right for any term, and quick for none."""
