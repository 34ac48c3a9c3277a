"""What runs in a student's notebook. Nothing here imports nbgrader."""
