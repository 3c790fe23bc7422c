"""A compiled interior-point loop that comes near the optimum of a large master quickly."""
