"""The exam file, the roster, the build, the key and a class's marks."""
