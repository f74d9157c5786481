"""The strategies, as lists of passes, and the pipeline that keeps the cheapest."""
