"""From an atlas to the numbers of a design."""
