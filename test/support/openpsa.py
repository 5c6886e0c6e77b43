"""Small Open-PSA files, as text."""

TIME = "<system-mission-time/>"


def document(body, data=""):
    top = f'<define-gate name="top">{body}</define-gate>'
    return f'<opsa-mef><define-fault-tree name="T">{top}{data}</define-fault-tree></opsa-mef>'


def call(tag, *values):
    return f"<{tag}>" + "".join(v if isinstance(v, str) else f'<float value="{v}"/>' for v in values) + f"</{tag}>"


def one_event(expression):
    return document('<basic-event name="e"/>', f'<define-basic-event name="e">{expression}</define-basic-event>')


def event(name, expression):
    body = expression if isinstance(expression, str) else f'<float value="{expression}"/>'
    return f'<define-basic-event name="{name}">{body}</define-basic-event>'


def over(connective, *names):
    return call(connective, *(f'<event name="{name}"/>' for name in names))
