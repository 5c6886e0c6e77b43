cmake_minimum_required(VERSION 3.16)
project(pm_reliability)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces std_msgs)

# rosidl has installed a Python package of this name for the messages. The source joins it, and must come after it.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION ${python_dir}/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

file(GLOB nodes CONFIGURE_DEPENDS scripts/nodes/*_node)
# `ros2 run` looks in lib/, and a shell in bin/.
install(PROGRAMS ${nodes} scripts/nodes/pm-reliability DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS scripts/nodes/pm-reliability DESTINATION bin)
install(DIRECTORY config launch worlds DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

# These tests need only what package.xml names. scripts/test runs the rest.
if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  foreach(path analysis/test_closed_forms analysis/test_papers ros/test_workspace ros/test_ros2_command)
    get_filename_component(name ${path} NAME)
    ament_add_pytest_test(${name} test/${path}.py
      APPEND_ENV "PYTHONPATH=${PROJECT_SOURCE_DIR}/test"  # Humble's pytest does not know the `pythonpath` option
      ENV ROS_LOCALHOST_ONLY=1  # nor its DDS the discovery range
      WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"  # so that the installed package is imported, and not the source
      TIMEOUT 600)
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
