"""Integer programming families."""
