"""Public data services: their addresses, terms and replies. The caller hands in the network."""
