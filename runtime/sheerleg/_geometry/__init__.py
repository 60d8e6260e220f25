"""From a description of a hull to a checked, closed mesh, and what lies under a plane in it."""
