<?xml version="1.0"?>
<package format="3">
  <name>pm_reliability</name>
  <version>0.1.0</version>
  <description>In-flight reliability analysis and advice for the phased missions of UAVs</description>
  <maintainer email="maintainers@example.invalid">pm_reliability maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <depend>builtin_interfaces</depend>
  <depend>std_msgs</depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>ros2run</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>

  <!-- Jinja2 brings markupsafe, which has no rosdep key of its own. -->
  <exec_depend>python3-jinja2</exec_depend>
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-openpyxl</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <test_depend>ament_cmake_pytest</test_depend>
  <test_depend>python3-pytest</test_depend>

  <!--
    Needed, but with no rosdep key:
      oxidd            pip install "oxidd>=0.13,<0.14"

    Optional, so that a vehicle need not carry them:
      rosbags          to replay bags; its key is python3-rosbags-pip
      pymavlink        to replay ArduPilot's logs; its key is python3-pymavlink-pip
      ros_gz_bridge    for gazebo.launch.py, with Gazebo itself
      mavros_msgs      for a vehicle's status texts
      the messages that your health rules name, such as px4_msgs, mavros_msgs or ardupilot_msgs

    Only for the tests that colcon does not run; scripts/test installs them:
      jsonschema, playwright, pytest-xdist, pyulog
  -->

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
