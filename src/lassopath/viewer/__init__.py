"""The pages of ``lassopath view``, served to this machine alone."""
