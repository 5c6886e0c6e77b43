"""What a pilot does with an advisory in flight. Each function gives the way out to take now, or None."""

_NOTICE = 4.0  # seconds before a deadline


def prompt(advisory):
    """This pilot takes each recommendation at once."""
    return advisory.recommended


def last_moment(advisory):
    """This pilot flies on without CONTINUE, for as long as the deadline of the first acceptable way out allows."""
    if advisory.advice == "continue":
        return None
    acceptable = [way_out for way_out in advisory.alternatives if way_out.acceptable]
    chosen = next((way_out for way_out in acceptable if advisory.recommended in (None, way_out.name)), None)
    if chosen is None or (chosen.until is None and advisory.advice == "unknown"):
        return advisory.recommended
    has_time = chosen.until is not None and chosen.until - advisory.at > _NOTICE
    return None if has_time else chosen.name


def stubborn(_):
    """This pilot obeys nothing, so that the advice is also judged deep in trouble."""
    return None
