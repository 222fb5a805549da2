"""A predatory bug in a greenhouse (Hemerik & Yano 2011)."""
