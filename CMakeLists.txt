cmake_minimum_required(VERSION 3.18...4.1)

file(STRINGS cpp/include/multidendro/version.hpp version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(multidendro VERSION ${version} LANGUAGES CXX)

option(MULTIDENDRO_TESTS "Build the engine's tests" OFF)
option(MULTIDENDRO_WERROR "Treat warnings in this project's own targets as errors" OFF)

include(GNUInstallDirs)
find_package(Threads REQUIRED)

add_library(multidendro INTERFACE)
add_library(multidendro::multidendro ALIAS multidendro)
target_compile_features(multidendro INTERFACE cxx_std_17)
target_link_libraries(multidendro INTERFACE Threads::Threads)
target_include_directories(multidendro INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# A fused multiply-add rounds one term of a sum and not the other, so results would depend on row
# order. MSVC fuses nothing under /fp:precise since Visual Studio 2022; clang-cl has to be told. The
# other two flags change no value, and let loops with roots and branches vectorise.
if(MSVC)
  target_compile_options(multidendro INTERFACE
    $<$<COMPILE_LANGUAGE:CXX>:/fp:precise>
    # Its older way with lambdas and templates is not that of the standard.
    "$<$<COMPILE_LANG_AND_ID:CXX,MSVC>:/permissive-;/Zc:lambda>"
    "$<$<COMPILE_LANG_AND_ID:CXX,Clang>:/clang:-ffp-contract=off;/clang:-fno-math-errno>")
else()
  target_compile_options(multidendro INTERFACE
    "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno;-fno-trapping-math>")
endif()

function(multidendro_own_target target)
  target_link_libraries(${target} PRIVATE multidendro::multidendro)
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /bigobj /utf-8 $<$<BOOL:${MULTIDENDRO_WERROR}>:/WX>)
  else()
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-psabi
      $<$<BOOL:${MULTIDENDRO_WERROR}>:-Werror>)
  endif()
endfunction()

if(SKBUILD AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  set(compiled cpp/bindings/compiled/runs.cpp cpp/bindings/compiled/sources.cpp)
  pybind11_add_module(_core NO_EXTRAS ${compiled}
    cpp/bindings/module.cpp cpp/bindings/proximities.cpp cpp/bindings/clustering.cpp
    cpp/bindings/analysis.cpp cpp/bindings/text.cpp)
  # The bindings are one unit, so that pybind11 is compiled once; the engine's build beside it.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON)
  set_source_files_properties(${compiled} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  multidendro_own_target(_core)
  # With MSVC's runtime linked in, no msvcp140.dll is loaded or bundled, so none can be too old.
  set_target_properties(_core PROPERTIES MSVC_RUNTIME_LIBRARY MultiThreaded)
  install(TARGETS _core DESTINATION multidendro)
else()
  include(CMakePackageConfigHelpers)
  set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/multidendro)
  write_basic_package_version_file(multidendroConfigVersion.cmake
    COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
  install(TARGETS multidendro EXPORT multidendroTargets)
  install(EXPORT multidendroTargets NAMESPACE multidendro:: DESTINATION ${config_dir})
  install(DIRECTORY cpp/include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(FILES cpp/multidendroConfig.cmake ${PROJECT_BINARY_DIR}/multidendroConfigVersion.cmake
    DESTINATION ${config_dir})
endif()

if(MULTIDENDRO_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
