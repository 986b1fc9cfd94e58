"""Exact numbers, problems, notation, questions and errors: the words every layer shares."""
