"""One reader for each container. They find rows and columns, and leave their meaning open."""
