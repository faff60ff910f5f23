"""`tridep.train`, with its lists of methods and presets."""
