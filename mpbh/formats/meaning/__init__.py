"""What rows and columns mean: positions, a list of links, a matrix or a saved tree."""
