"""The instructor's side: roster, assignments, LMS files, feedback and reports."""
