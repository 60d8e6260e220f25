"""Figures that every analysis shares."""
