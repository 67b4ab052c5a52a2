"""The files and replies of official atlases: PMAXTP, KOSTRA-DWD-2020, NOAA Atlas 14 and Environment Canada."""
