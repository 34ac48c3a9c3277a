"""Handing work out and taking it in: LMS zips, folders and nbgrader's exchange."""
