# The tests are one unit, so that the engine is compiled once. main.cpp includes every header too,
# so that a missing `inline` fails to link.
add_executable(engine_tests main.cpp engine.cpp failures.cpp release_1.cpp)
set_target_properties(engine_tests PROPERTIES UNITY_BUILD ON)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
multidendro_own_target(engine_tests)
add_test(NAME engine COMMAND engine_tests)

# Under each of these, the engine must be refused as it is compiled or as it starts.
if(NOT MSVC AND NOT CMAKE_CROSSCOMPILING AND NOT CMAKE_CXX_FLAGS MATCHES "sanitize=thread")
  set(number 0)
  foreach(flags "-ffast-math;-fno-finite-math-only" "-funsafe-math-optimizations" "-ffinite-math-only")
    math(EXPR number "${number} + 1")
    add_test(NAME fast_math_${number} COMMAND sh -c "\"$0\" \"$@\" -o fast_math_${number} && ./fast_math_${number}"
      ${CMAKE_CXX_COMPILER} -std=c++17 -O2 ${flags} -I${PROJECT_SOURCE_DIR}/cpp/include
      ${CMAKE_CURRENT_SOURCE_DIR}/fast_math.cpp)
    set_tests_properties(fast_math_${number} PROPERTIES PASS_REGULAR_EXPRESSION "needs IEEE arithmetic")
  endforeach()
endif()
