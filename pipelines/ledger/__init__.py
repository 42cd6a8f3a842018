"""Every delivery as it came: its copy, its source and its place in the order."""
