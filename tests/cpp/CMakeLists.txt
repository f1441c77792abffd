# The tests are one unit, so that the engine is compiled once. main.cpp includes every header too,
# so that a missing `inline` fails to link.
add_executable(engine_tests main.cpp engine.cpp failures.cpp release_1.cpp)
set_target_properties(engine_tests PROPERTIES UNITY_BUILD ON)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
multidendro_own_target(engine_tests)
add_test(NAME engine COMMAND engine_tests)
