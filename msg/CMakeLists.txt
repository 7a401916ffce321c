cmake_minimum_required(VERSION 3.16)
project(warehouse_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)

# `warehouse.ros.interfaces` sets this. colcon builds the C++ forms too.
option(PYTHON_ONLY "Build only what rclpy loads" OFF)
if(PYTHON_ONLY)
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_(cpp|rs):")
endif()

file(GLOB interfaces RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS
     msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces})

if(PYTHON_ONLY)
  # Reading the same headers again for each message would take most of the time.
  foreach(form generator_py typesupport_c typesupport_fastrtps_c typesupport_introspection_c)
    if(TARGET ${PROJECT_NAME}__rosidl_${form})
      set_target_properties(${PROJECT_NAME}__rosidl_${form}
                            PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()
  # The PyPI wheels name include folders of the machine that built them.
  get_directory_property(imported IMPORTED_TARGETS)
  foreach(target ${imported})
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    if(target MATCHES "__rosidl_generator_py$" AND folders)
      list(FILTER folders EXCLUDE REGEX "^/opt/python/")
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${folders}")
    endif()
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
