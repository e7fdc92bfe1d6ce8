"""Makes new inventory folders: empty, from an example, from estimates or from an import."""
