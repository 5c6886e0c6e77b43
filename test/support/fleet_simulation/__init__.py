"""Fly whole fleets in one process, on a seeded clock, link and disk. A failure is a seed.

`truth` knows what has happened and who has been told, and imports nothing from the product. `hosts` runs the product.
`world` makes things happen, tells both, and holds every advisory to the truth.
"""
