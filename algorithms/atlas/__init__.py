"""Building, storing and querying an atlas."""
