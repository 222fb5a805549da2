"""What is seen: pages, controls, charts and tables, as pure functions of the settings."""
