"""Published numbers, one module for each paper."""
