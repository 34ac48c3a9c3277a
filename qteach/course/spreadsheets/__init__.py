"""Class lists in and grades out, in the files that people and LMSs save."""
