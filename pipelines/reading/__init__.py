"""From the inbox to validated rows."""
