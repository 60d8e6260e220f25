"""Bodies, force elements and the one equilibrium solver; and the ship, with her weights and tanks, that analyses share.

Read `system.py`, `elements.py`, `step.py`, `equilibrium.py` and `path.py` in that order.
"""
