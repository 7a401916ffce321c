cmake_minimum_required(VERSION 3.16)
project(warehouse NONE)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

ament_python_install_package(${PROJECT_NAME})
get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}" DIRECTORY)
install(DIRECTORY "${root}/config" "${root}/worlds" DESTINATION "${PYTHON_INSTALL_DIR}/warehouse/data")
install(DIRECTORY "${root}/config" "${root}/launch" "${root}/worlds" DESTINATION share/warehouse
        PATTERN __pycache__ EXCLUDE)

foreach(kind gate host markers rmf robot safety scheduler simulator traffic vda5050 web)
  install(PROGRAMS scripts/node DESTINATION lib/warehouse RENAME ${kind})
endforeach()
install(PROGRAMS scripts/warehouse DESTINATION bin)
install(PROGRAMS scripts/warehouse DESTINATION lib/warehouse)

ament_package()
