"""The networks of psdecode."""
