"""Studies: all that a command says, in a file or not, and the questions that are asked of it."""
