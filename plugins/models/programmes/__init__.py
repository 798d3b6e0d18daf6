"""Problems whose terms have all been lowered: a search and a bound that know only the `Programme`."""
