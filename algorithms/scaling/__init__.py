"""How a series varies from minutes to days: multifractal diagnostics, and the faults that they reveal."""
