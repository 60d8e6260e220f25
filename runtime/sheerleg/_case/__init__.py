"""What every analysis's case shares: tables of keys, units, ranges, and varying."""
