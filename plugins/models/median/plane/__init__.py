"""A proven bound where facilities go anywhere, by branch, cut and price. See docs/bounds.md."""
