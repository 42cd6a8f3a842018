"""From text cells to values, by conventions that are decided once per file."""
