"""Missing links: the best unlinked pairs by an index or a fitted blend, and how well they do."""
