"""Linear programming families."""
