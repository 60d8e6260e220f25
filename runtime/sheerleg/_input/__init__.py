"""Text, units, keys and tables, as people save them."""
