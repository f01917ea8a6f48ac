find_package(GTest REQUIRED)
include(GoogleTest)

add_library(test_support STATIC mutants/mutants.cc mutants/faulty_solver.cc fuzz/parse_anything.cc)
segcheck_set_options(test_support)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC segcheck_embedded)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cc)
add_executable(unit_tests ${unit_sources})
segcheck_set_options(unit_tests)
target_compile_options(unit_tests PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_definitions(unit_tests PRIVATE SEGCHECK_ROOT="${PROJECT_SOURCE_DIR}")
target_link_libraries(unit_tests test_support segcheck::dependencies GTest::gmock GTest::gtest_main)
# The linker keeps the first copy of an inline function, and under the sanitizers only src's is optimised.
target_link_options(unit_tests PRIVATE "$<$<CONFIG:Sanitize>:$<TARGET_OBJECTS:segcheck_src>>")
segcheck_precompile(unit_tests <gmock/gmock.h> <gtest/gtest.h>)
gtest_discover_tests(unit_tests TEST_FILTER -Slow*:Long* DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS unit)
gtest_discover_tests(unit_tests TEST_FILTER Slow* DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS slow)
gtest_discover_tests(unit_tests TEST_FILTER Long* DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES PROPERTIES LABELS long)

add_executable(mutation_table mutants/mutation_table.cc)
segcheck_set_options(mutation_table)
target_link_libraries(mutation_table test_support)

add_executable(example_solver_test ../examples/cpp/solver_test.cc)
segcheck_set_options(example_solver_test)
target_link_libraries(example_solver_test segcheck Eigen3::Eigen GTest::gtest_main)
add_test(NAME example/cpp COMMAND example_solver_test)
set_tests_properties(example/cpp PROPERTIES LABELS example)

add_executable(fuzz_parsers EXCLUDE_FROM_ALL fuzz/fuzz_parsers.cc)
target_link_libraries(fuzz_parsers test_support)
target_link_options(fuzz_parsers PRIVATE -fsanitize=fuzzer)

# One entry for each claim, read from the registry when ctest starts.
configure_file(claim_tests.cmake.in claim_tests.cmake @ONLY)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/claim_tests.cmake)

add_test(NAME baseline COMMAND segcheck_program verify --baseline ${PROJECT_SOURCE_DIR}/reports/baseline.json
                               --baseline-only --out ${CMAKE_CURRENT_BINARY_DIR}/reports/baseline)
set_tests_properties(baseline PROPERTIES LABELS baseline)

# `marks`, and any further arguments for pytest, choose among the tests of the file.
function(add_pytest entry file marks label)
  add_test(NAME ${entry} COMMAND ${SEGCHECK_PYTHON} -B -m pytest -q -p no:cacheprovider -m "${marks}" ${ARGN}
           ${CMAKE_CURRENT_SOURCE_DIR}/program/test_${file}.py)
  set_tests_properties(${entry} PROPERTIES LABELS ${label} ENVIRONMENT SEGCHECK_BUILD=${PROJECT_BINARY_DIR})
endfunction()
function(add_program_test name label)
  add_pytest(program/${name} ${name} "not long" ${label})
endfunction()
foreach(name advice arff arguments audit certify check constrained docs falsify falsify_keys falsify_reach
             files formats layout manual matrix_games methods missing outputs proofs prove python
             reproduce sampler_audit seams setup simulated_advice solutions sources staying_under tables
             update_audit verify worst_case)
  add_program_test(${name} program)
  file(STRINGS program/test_${name}.py long_tests REGEX "^@pytest.mark.long")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS program/test_${name}.py)
  if(long_tests)
    add_pytest(long/${name} ${name} long long)
  endif()
endforeach()
file(GLOB theorems CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/published/*.json)
foreach(theorem ${theorems})
  cmake_path(GET theorem STEM name)
  add_pytest(published/${name} published "not long" long -k "[${name}]")
endforeach()
foreach(name extremes false_conjectures guarantees limits python_host)
  add_pytest(long/${name} ${name} "" long)
endforeach()
add_program_test(site program)
# Jupyter is heavy, so it is installed only when the notebooks are to run.
add_test(NAME setup/notebooks COMMAND ${PROJECT_SOURCE_DIR}/scripts/setup notebooks)
set_tests_properties(setup/notebooks PROPERTIES LABELS long FIXTURES_SETUP notebooks)
add_pytest(long/notebooks notebooks "" long)
set_tests_properties(long/notebooks PROPERTIES FIXTURES_REQUIRED notebooks)
# Coq is heavy too. The two entries run side by side.
add_test(NAME setup/coq COMMAND ${PROJECT_SOURCE_DIR}/scripts/setup coq)
set_tests_properties(setup/coq PROPERTIES LABELS coq FIXTURES_SETUP coq)
add_pytest(coq/proofs coq "" coq -k "not a_statement")
add_pytest(coq/statements coq "" coq -k "a_statement")
set_tests_properties(coq/proofs coq/statements PROPERTIES FIXTURES_REQUIRED coq)
add_program_test(browser browser)
add_program_test(torch torch)
add_program_test(package package)
# scripts/setup-conda makes these interpreters.
add_test(NAME program/numpy2 COMMAND ${PROJECT_BINARY_DIR}/numpy2/bin/python -B -m pytest -q -p no:cacheprovider
         ${CMAKE_CURRENT_SOURCE_DIR}/program/test_python.py)
set_tests_properties(program/numpy2 PROPERTIES LABELS numpy2
                     ENVIRONMENT "SEGCHECK_BUILD=${PROJECT_BINARY_DIR};SEGCHECK_NUMPY=2;PYTHONNOUSERSITE=1")
add_test(NAME program/clarabel COMMAND ${PROJECT_BINARY_DIR}/clarabel/bin/python -B -m pytest -q -p no:cacheprovider
         ${CMAKE_CURRENT_SOURCE_DIR}/program/test_clarabel.py)
set_tests_properties(program/clarabel PROPERTIES LABELS clarabel
                     ENVIRONMENT "SEGCHECK_BUILD=${PROJECT_BINARY_DIR};PYTHONNOUSERSITE=1")
add_test(NAME program/pt2 COMMAND ${PROJECT_BINARY_DIR}/pt2/bin/python -B -m pytest -q -p no:cacheprovider
         ${CMAKE_CURRENT_SOURCE_DIR}/program/test_torch.py)
set_tests_properties(program/pt2 PROPERTIES LABELS pt2
                     ENVIRONMENT "SEGCHECK_BUILD=${PROJECT_BINARY_DIR};SEGCHECK_TORCH=2;PYTHONNOUSERSITE=1")
if(SEGCHECK_HAS_MPI)
  add_program_test(mpi mpi)
endif()
