"""Tables of text: their rows and their layout."""
