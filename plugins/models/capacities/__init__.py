"""Facilities that fill up: the term, the searches for whole and for split demand, and the bound."""
