# Several translation units include every header, so that a missing `inline` fails to link.
add_executable(engine_tests main.cpp engine.cpp failures.cpp release_1.cpp)
multidendro_own_target(engine_tests)
add_test(NAME engine COMMAND engine_tests)
