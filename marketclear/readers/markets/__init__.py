"""The keys of each market, and the builder that turns a draft of them into its case."""
