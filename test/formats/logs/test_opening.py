import sys

import pytest
from support.logs import garbage, read_all, write_flight

from pm_reliability.formats.logs.recorded.opening import open_recording
from pm_reliability.model.errors import InputError


@pytest.mark.parametrize(
    "content", [b"", b"nothing of the kind, whatever its name", bytes(9000), garbage(9000)], ids=len
)
@pytest.mark.parametrize("name", ["x.bag", "x.mcap", "x.db3", "x.db3.zstd", "x.ulg", "x.bin", "x.tlog", "x.txt"])
def test_a_file_that_is_no_log(write, name, content):
    with pytest.raises(InputError, match=f"{name}: cannot be read as"):
        read_all(write(name, content))


@pytest.mark.parametrize(("name", "cause"), [("nowhere", "No such file"), ("", "it holds no .mcap")])
def test_a_path_with_no_log(tmp_path, name, cause):
    with pytest.raises(InputError, match=f"cannot be read as .*{cause}"):
        read_all(tmp_path / name)


@pytest.mark.parametrize(
    ("kind", "library", "extra"),
    [("mcap", "rosbags", "replay"), ("bin", "pymavlink", "ardupilot"), ("tlog", "pymavlink", "ardupilot")],
)
def test_a_missing_library_is_named_with_its_extra(tmp_path, monkeypatch, kind, library, extra):
    log = write_flight(tmp_path, kind, range(3))
    for module in {library, *(name for name in sys.modules if name.startswith(f"{library}."))}:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf'{library} is needed to read .*: pip install "pm_reliability\[{extra}\]"'):
        read_all(log)


def test_the_callers_own_error_is_not_blamed_on_the_log(tmp_path):
    log = write_flight(tmp_path, "ulog", range(3))
    with pytest.raises(ZeroDivisionError), open_recording(log, lambda topic: True) as recording:
        raise ZeroDivisionError(next(recording.messages))
