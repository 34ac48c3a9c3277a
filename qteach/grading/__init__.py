"""Repairing, running and recording submissions."""
