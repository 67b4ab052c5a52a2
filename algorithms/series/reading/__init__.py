"""Reading gauge and radar files into series."""
