"""Pool auctions with start-up costs."""
