cmake_minimum_required(VERSION 3.18...4.1)
project(multidendro_example LANGUAGES CXX)

# Give -DMULTIDENDRO_SOURCE=... to use a checkout in place of an installed copy.
if(MULTIDENDRO_SOURCE)
  add_subdirectory(${MULTIDENDRO_SOURCE} multidendro)
else()
  find_package(multidendro REQUIRED)
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE multidendro::multidendro)

enable_testing()
add_test(NAME example COMMAND example)
set_tests_properties(example PROPERTIES
  PASS_REGULAR_EXPRESSION "3 children on \\[2, 4\\].*2 children on \\[5, 5\\]")
