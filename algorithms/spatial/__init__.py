"""Projections, grids, rasters, outlines and station positions."""
