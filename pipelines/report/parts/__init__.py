"""The parts of the report. Each function gives what one part of the template shows."""
