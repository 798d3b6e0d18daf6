"""The report: one HTML file that works offline and requests nothing."""
