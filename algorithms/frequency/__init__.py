"""The generalized Pareto distribution, depths ranked by frequency, and regional growth curves."""
