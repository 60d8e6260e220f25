"""A hull with its weights and tanks: what every analysis of a ship shares."""
