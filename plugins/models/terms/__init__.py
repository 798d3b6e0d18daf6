"""Problems with terms: the searches that need nothing but their price and violation."""
