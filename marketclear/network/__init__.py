"""Energy and reserve on a DC network."""
