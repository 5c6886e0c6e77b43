"""Build a package of messages that the wheels lack."""

import os
import subprocess

CMAKE = """cmake_minimum_required(VERSION 3.16)
project({name})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
rosidl_generate_interfaces({name} {files} DEPENDENCIES std_msgs)
ament_package()
"""
PACKAGE = """<package format="3"><name>{name}</name><version>0.0.0</version><description>for a test</description>
<maintainer email="test@example.invalid">test</maintainer><license>Apache-2.0</license>
<member_of_group>rosidl_interface_packages</member_of_group><export><build_type>ament_cmake</build_type></export></package>
"""


def build(name, messages, folder):
    """`messages` has the lines of each. Returns the prefix that they are installed under."""
    source = folder / name
    (source / "msg").mkdir(parents=True)
    files = " ".join(f"msg/{message}.msg" for message in messages)
    (source / "CMakeLists.txt").write_text(CMAKE.format(name=name, files=files))
    (source / "package.xml").write_text(PACKAGE.format(name=name))
    for message, lines in messages.items():
        (source / "msg" / f"{message}.msg").write_text("\n".join(lines))
    words = ["colcon", "build", "--paths", source, "--cmake-args", "-DBUILD_TESTING=OFF"]
    subprocess.run(words, cwd=folder, check=True, capture_output=True)
    return folder / "install" / name


def source(prefix, environment):
    """For the processes that are started with `environment`."""
    (python,) = {path.parent for path in prefix.rglob(prefix.name) if (path / "msg" / "__init__.py").exists()}
    for name, folder in (("PYTHONPATH", python), ("LD_LIBRARY_PATH", prefix / "lib"), ("AMENT_PREFIX_PATH", prefix)):
        environment[name] = f"{folder}{os.pathsep}{environment.get(name, '')}"
