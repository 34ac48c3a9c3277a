"""Grading on Gradescope: building the zip, and what runs inside it."""
