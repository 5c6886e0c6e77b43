"""Tables of failure rates: a file gives sheets, a sheet a header and items, and each item a component."""
