"""Read networks from the files that people have."""
