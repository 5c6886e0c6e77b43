"""Each autopilot's position, home and charge, in its own units, through `replay`.

A fifth of a pack is 9 min. That is enough for the way home from 600 m, and not from 6 km.
"""

import pytest
from support.autopilots import LAND, RETURN, replay
from support.logs import Types, write_bag, write_bin, write_tlog, write_ulog
from support.px4_flights import FLAGS, north

SECONDS = range(13)
HOME = north(0)
FIX, BATTERY = "sensor_msgs/msg/NavSatFix", "sensor_msgs/msg/BatteryState"
DEFINITIONS = {
    "geographic_msgs/msg/GeoPoint": "float64 latitude\nfloat64 longitude",
    "geographic_msgs/msg/GeoPose": "geographic_msgs/GeoPoint position",
    "geographic_msgs/msg/GeoPoseStamped": "std_msgs/Header header\ngeographic_msgs/GeoPose pose",
    "mavros_msgs/msg/HomePosition": "std_msgs/Header header\ngeographic_msgs/GeoPoint geo",
    "mavros_msgs/msg/State": "bool connected\nbool armed\nstring mode\nuint8 system_status",
    "ardupilot_msgs/msg/Status": "uint8 vehicle_type\nbool armed\nuint8 mode\nbool flying\nuint8[] failsafe",
}


def named(point, latitude="latitude", longitude="longitude"):
    return {latitude: point["lat"], longitude: point["lon"]}


def whole(point):
    return {name: round(degrees * 1e7) for name, degrees in point.items()}


def ulog(folder, here):
    sent = {
        "failsafe_flags": dict.fromkeys(FLAGS.split(), False),
        "vehicle_status": {"arming_state": 2, "nav_state": 3},
        "battery_status": {"connected": True, "remaining": 0.22},
        "vehicle_global_position": here,
    }
    rows = [(0, {"home_position": HOME | {"valid_hpos": True}}), *((second, sent) for second in SECONDS)]
    return "px4", write_ulog(folder / "flight.ulg", rows)


def mavros_bag(folder, here):
    types = Types(DEFINITIONS)
    keys = {"MAVROS UAS": {}, "System": {"Sensor enabled": "0x2F"}, "Battery": {"Voltage": "15", "Remaining": "90"}}
    statuses = [
        {"name": f"mavros: {name}", "hardware_id": "uas:///uas1", "values": [{"key": k, "value": v} for k, v in pairs]}
        for name, values in keys.items()
        for pairs in [values.items()]
    ]
    sent = {
        "/diagnostics": types.make("diagnostic_msgs/msg/DiagnosticArray", status=statuses),
        "/mavros/state": types.make("mavros_msgs/msg/State", connected=True, armed=True, mode="AUTO"),
        "/mavros/battery": types.make(BATTERY, location="id1", percentage=0.22),
        "/mavros/global_position/global": types.make(FIX, **named(here)),
    }
    home = {"/mavros/home_position/home": types.make("mavros_msgs/msg/HomePosition", geo=named(HOME))}
    return "mavros", write_bag(folder / "bag", [(0, home), *((second, sent) for second in SECONDS)], types=types)


def ardupilot_bag(folder, here):
    """It tells no home, so the vehicle stands there at first."""
    types = Types(DEFINITIONS)

    def sent(flying):
        return {
            "/ap/status": types.make("ardupilot_msgs/msg/Status", vehicle_type=2, armed=flying, mode=3, flying=flying),
            "/ap/navsat": types.make(FIX),
            "/ap/battery": types.make(BATTERY, header={"frame_id": "0"}, present=True, percentage=0.22),
            "/ap/geopose/filtered": types.make(
                "geographic_msgs/msg/GeoPoseStamped", pose={"position": named(here if flying else HOME)}
            ),
        }

    return "ardupilot", write_bag(folder / "bag", [(second, sent(second > 5)) for second in SECONDS], types=types)


def tlog(folder, here):
    sent = {
        "HEARTBEAT": {"type": 2, "autopilot": 3, "base_mode": 0x81, "custom_mode": 3, "system_status": 4},
        "GPS_RAW_INT": {"fix_type": 3},
        "GLOBAL_POSITION_INT": whole(here),
        "BATTERY_STATUS": {"battery_remaining": 22},
    }
    rows = [(0, {"HOME_POSITION": named(whole(HOME))}), *((second, sent) for second in SECONDS)]
    return "ardupilot", write_tlog(folder / "flight.tlog", rows)


def dataflash(folder, here):
    sent = {"GPS": {"Status": 3, "U": 1}, "POS": named(here, "Lat", "Lng"), "BAT": {"Inst": 0, "RemPct": 22, "H": 1}}
    rows = [
        (0, {"EV": {"Id": 28}, "MODE": {"ModeNum": 3}, "ORGN": {"Type": 1, **named(HOME, "Lat", "Lng")}}),
        (0, {"ORGN": {"Type": 0, **named(here, "Lat", "Lng")}}),
        *((second, sent) for second in SECONDS),
    ]
    return "ardupilot", write_bin(folder / "flight.bin", rows)


@pytest.mark.parametrize("log", [ulog, mavros_bag, ardupilot_bag, tlog, dataflash])
@pytest.mark.parametrize(("metres", "advice"), [(600, RETURN), (6000, LAND)])
def test_the_charge_is_weighed_against_the_real_way_home(run, tmp_path, log, metres, advice):
    assert replay(run, *log(tmp_path, north(metres))).advice(11, 12) == {advice}
