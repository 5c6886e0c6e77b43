"""Messages as plain data in, findings out: rules, debounce and silence. Nothing here remembers an alarm."""
