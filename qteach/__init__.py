"""qteach."""
