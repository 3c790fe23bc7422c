"""Newton systems: the bordered block-diagonal solve and the factorisations behind it."""
