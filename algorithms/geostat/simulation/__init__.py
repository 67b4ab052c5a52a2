"""Sequential conditional simulation on a grid."""
