"""JSON: `parsing` gives its value, in which `shapes` or `geojson` finds the table."""
