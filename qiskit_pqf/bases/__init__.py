"""The gate sets: levels, generators and exact synthesis. Private."""
