"""Humble's bags do not define their types."""

import pytest
from support import ROOT
from support.logs import Types, is_damaged, overwrite, read_all, storage_file, write_bag

from pm_reliability.model.errors import InputError

DATA = ROOT / "pm_reliability" / "data"
STATUS = "uint32 MESSAGE_VERSION = 1\nstd_msgs/Header header\nCell[] cells\nuint8 mode\nbool armed\nfloat32 charge\n"
CELL = "float32 volts  # 3–4 V"
PX4 = {"px4_msgs/msg/Status": STATUS, "px4_msgs/msg/Cell": CELL}


def place(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def is_status(topic):
    return topic == "/status_v1"


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    types = Types(PX4)
    rows = []
    for second in range(30):
        mode = 5 if second > 25 else 1
        status = types.make("px4_msgs/msg/Status", cells=[{"volts": 4.0}], mode=mode, armed=True, charge=0.5)
        rows.append((second, {"/status_v1": status, "/range": types.make("sensor_msgs/msg/Range", range=2.0)}))
    return write_bag(tmp_path_factory.mktemp("humble") / "bag", rows, "humble", types)


def test_the_shipped_definitions_equal_the_packages():
    ours = {file.name: file.read_text() for file in ROOT.glob("msg/*.msg")}
    shipped = {file.name: file.read_text() for file in DATA.glob("*.msg") if file.suffixes == [".msg"]}
    assert ours and shipped == ours, "run: cp msg/*.msg pm_reliability/data/"


@pytest.mark.parametrize("releases_back", [0, 1, 2])
def test_our_types_are_known(tmp_path, releases_back):
    older = [file for release in ("second", "first")[:releases_back] for file in DATA.glob(f"*.{release}.msg")]
    files = [*ROOT.glob("msg/*.msg"), *older]
    types = Types({f"pm_reliability/msg/{file.name.partition('.')[0]}": file.read_text() for file in files})
    switch = {"kind": 8, "subject": "return_home"}
    row = {
        "/knowledge": types.make("pm_reliability/msg/Knowledge", started=True, observations=[switch]),
        "/advisory": types.make("pm_reliability/msg/Advisory", platforms=[{"name": "uav1"}], warnings=["low"]),
    }
    recording = read_all(write_bag(tmp_path / "bag", [(0, row)], "humble", types))
    knowledge, advisory = (sample.message for sample in recording.messages)
    assert knowledge.observations[0].kind == knowledge.observations[0].SWITCH and advisory.warnings == ["low"]
    assert (hasattr(advisory, "inhibits"), hasattr(knowledge, "receipts")) == (releases_back < 1, releases_back < 2)
    assert recording.warnings == []


def test_a_standard_type_is_known_as_humble_had_it_and_unwanted_topics_are_passed_over(bag):
    recording = read_all(bag, lambda topic: topic == "/range")
    assert [sample.message.range for sample in recording.messages] == [2] * 30
    assert recording.topics == ["/range", "/status_v1"] and recording.warnings == []


def test_a_wanted_topic_without_a_definition_is_a_warning(bag):
    recording = read_all(bag)
    (warning,) = recording.warnings
    assert "px4_msgs/msg/Status" in warning and "--msg-path" in warning and "damaged" not in warning
    assert len(recording.messages) == 30


def test_it_is_an_error_if_nothing_else_is_wanted(bag):
    with pytest.raises(InputError, match=r"no definition of px4_msgs/msg/Status.*--msg-path"):
        read_all(bag, is_status)


@pytest.mark.parametrize("folder", ["", "src", "src/px4_msgs", "src/px4_msgs/msg"])
def test_definitions_from_a_workspace_or_any_part_of_it(bag, tmp_path, folder):
    files = {
        "src/px4_msgs/msg/versioned/Status.msg": STATUS,
        "src/px4_msgs/msg/Cell.msg": CELL,
        "src/px4_msgs/msg/Broken.msg": "?",
        "src/acme_msgs/msg/Cell.msg": "uint32 volts",
    }
    recording = read_all(bag, is_status, [place(tmp_path, files) / folder])
    assert [sample.message.cells[0].volts for sample in recording.messages] == [4] * 30 and recording.warnings == []


@pytest.mark.parametrize("home", ["", "px4_msgs-main/msg/", "src/checkout/msg/"])
def test_definitions_in_a_folder_of_another_name(bag, tmp_path, home):
    files = {
        f"{home}Status.msg": STATUS.replace("\n", "\r\n").encode("utf-8-sig"),
        f"{home}Cell.msg": CELL.encode("cp1252"),
        "src/checkout/package.xml": "<package><name>px4_msgs</name></package>",
    }
    assert len(read_all(bag, is_status, [place(tmp_path, files)]).messages) == 30


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"px4_msgs/msg/Status.msg": STATUS + "float32 more"}, "do not fit"),
        ({"px4_msgs/msg/Status.msg": STATUS.replace("float32 charge", "")}, "do not fit"),
        ({"px4_msgs/msg/Status.msg": STATUS.replace("float32 charge", "uint8[3] rest")}, "do not fit"),
        ({"px4_msgs/msg/Status.msg": STATUS.replace("uint8 mode", "bool failed")}, "do not fit"),
        ({"px4_msgs/msg/Status.msg": STATUS.replace("uint8 mode", "")}, "do not fit"),
        ({"px4_msgs/msg/Status.msg": STATUS.replace("= 1", "= 2")}, "do not fit"),
        ({"px4_msgs/msg/Status.msg": STATUS.replace("Cell", "Lost")}, "needs px4_msgs/msg/Lost"),
        ({"px4_msgs/msg/Status.msg": "what ? is this"}, "not a valid definition"),
        ({"acme_msgs/msg/Status.msg": STATUS}, "no definition"),
        ({"px4_msgs/msg/Status.msg": STATUS, "old/px4_msgs/msg/Status.msg": STATUS.replace("mode", "x")}, "both fit"),
    ],
)
def test_a_wrong_definition_gives_no_values(bag, tmp_path, files, cause):
    folder = place(tmp_path, {"px4_msgs/msg/Cell.msg": CELL, **files})
    with pytest.raises(InputError, match=f"{cause}.*--msg-path"):
        read_all(bag, is_status, [folder])


def test_of_two_releases_the_one_that_fits_is_used(bag, tmp_path):
    old = place(tmp_path / "old", {"Status.msg": "uint8 mode"})
    new = place(tmp_path / "new", {"Status.msg": STATUS, "Cell.msg": CELL})
    assert read_all(bag, is_status, [old, new]).messages[-1].message.mode == 5


def test_one_damaged_message_does_not_refute_a_definition(bag, tmp_path):
    data = storage_file(bag).read_bytes()
    file = place(tmp_path, {"a.db3": data, "Status.msg": STATUS, "Cell.msg": CELL}) / "a.db3"
    recording = read_all(overwrite(file, data.index(b"\x80\x40\x05\x01") + 3, b"\x09"), is_status, [tmp_path])
    assert len(recording.messages) == 29 and is_damaged(recording)


def test_a_folder_that_is_not_there(bag, tmp_path):
    with pytest.raises(InputError, match="nowhere: is not a folder; --msg-path"):
        read_all(bag, definitions=[tmp_path / "nowhere"])
