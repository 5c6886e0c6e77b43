"""Read a model and its observations. These readers only build `model/` objects."""
