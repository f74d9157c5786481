"""The vector of resources, and its price."""
