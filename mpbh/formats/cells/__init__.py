"""What one cell or header says: a number, an angle, a point, or the role of its column."""
