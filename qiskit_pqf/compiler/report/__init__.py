"""What a planned program costs, added up and written as a `Report`."""
