"""Who loses supply when a component fails, and for how long."""
