"""From an exercise to its nbgrader source notebook."""
