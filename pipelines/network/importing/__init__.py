"""Reading other programs' network models into the inbox."""
