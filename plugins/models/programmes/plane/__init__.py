"""Problems whose terms have all been lowered, where facilities go anywhere."""
