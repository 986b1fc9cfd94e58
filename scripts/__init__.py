"""Tools for those who maintain exopt. They are not installed."""
