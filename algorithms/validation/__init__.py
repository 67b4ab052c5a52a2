"""Cross-validation of an atlas, and the baselines that it is compared with."""
