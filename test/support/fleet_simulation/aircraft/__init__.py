"""One true aircraft, with a route, a pack and a wind, which obeys the advice and its deadlines.

`site`, `aircraft`, `evidence` and `judge` are the truth, and import nothing from the product.
"""
