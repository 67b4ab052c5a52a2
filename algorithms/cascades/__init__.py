"""Random cascades, which split a day's rain into 5-minute steps (Licznar 2009, chapter 6)."""
