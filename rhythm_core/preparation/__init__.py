"""Optional steps between reading and analysis, and checks of data quality."""
