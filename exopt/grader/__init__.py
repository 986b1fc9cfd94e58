"""Reads answers and marks them along the student's own path."""
