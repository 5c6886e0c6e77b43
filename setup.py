"""Installs the library and the command without ROS. colcon builds the ROS package from CMakeLists.txt."""

from pathlib import Path

from setuptools import find_packages, setup

HERE = Path(__file__).parent
EXTRAS = {
    "replay": ["rosbags>=0.10"],
    "ardupilot": ["pymavlink>=2.4.41"],
    "report": ["matplotlib>=3.5", "jinja2>=3.0"],
}

setup(
    name="pm_reliability",
    version=(HERE / "pm_reliability" / "_version.py").read_text().split('"')[1],
    description="In-flight reliability analysis and advice for the phased missions of UAVs",
    long_description=(HERE / "README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    license="Apache-2.0",
    packages=find_packages(include=["pm_reliability", "pm_reliability.*"]),
    package_data={"pm_reliability": ["py.typed", "data/*", "views/templates/*"]},
    python_requires=">=3.10",
    install_requires=["numpy>=1.21", "scipy>=1.8", "pyyaml>=5.4", "oxidd>=0.13,<0.14", "tqdm>=4.57", "openpyxl>=3.0.9"],
    extras_require={**EXTRAS, "all": [package for packages in EXTRAS.values() for package in packages]},
    entry_points={"console_scripts": ["pm-reliability = pm_reliability.cli.main:main"]},
)
