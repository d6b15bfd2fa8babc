"""The parts of shoal-plot: a module for each kind of picture, and the command."""
