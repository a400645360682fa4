cmake_minimum_required(VERSION 3.16)
project(uav_planner)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(action_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages} DEPENDENCIES action_msgs)

# The generated files mostly include the same headers, so they compile far quicker together. Two of the
# generators reuse names from file to file.
get_directory_property(generated BUILDSYSTEM_TARGETS)
list(FILTER generated EXCLUDE REGEX "rosidl_generator_c$|introspection_cpp$")
set_target_properties(${generated} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# The slower of those two spends most of its time on the standard headers.
if(TARGET ${PROJECT_NAME}__rosidl_typesupport_introspection_cpp)
  target_precompile_headers(${PROJECT_NAME}__rosidl_typesupport_introspection_cpp
    PRIVATE <algorithm> <array> <memory> <stdexcept> <string> <vector>)
endif()

# rosidl has already claimed the Python package of this name, so the sources are added to it.
# It keeps its own empty __init__.py.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ${PROJECT_NAME} DESTINATION "${python_dir}"
  PATTERN "__pycache__" EXCLUDE
  REGEX "/${PROJECT_NAME}/__init__\\.py$" EXCLUDE)

foreach(node mission_planner replanner online_search vehicle onboard world console)
  install(PROGRAMS resource/run_node DESTINATION lib/${PROJECT_NAME} RENAME ${node})
endforeach()
install(PROGRAMS resource/uav-planner DESTINATION bin)
install(DIRECTORY launch config DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
