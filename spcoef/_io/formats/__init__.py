"""A module for each file format. `registry` has the table of them."""
