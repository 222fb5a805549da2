"""From a table with known columns to checked trials."""
