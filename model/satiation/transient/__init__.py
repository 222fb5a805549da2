"""The satiation model in time, over a feeding trial."""
