cmake_minimum_required(VERSION 3.25)
project(my_solver CXX)

# With -DSEGCHECK_GIT=<URL>, segcheck is fetched and built; otherwise it must be installed.
if(SEGCHECK_GIT)
  include(FetchContent)
  FetchContent_Declare(segcheck GIT_REPOSITORY ${SEGCHECK_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(segcheck)
else()
  find_package(segcheck REQUIRED)
endif()
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(GTest REQUIRED)

add_executable(solver_test solver_test.cc)
target_link_libraries(solver_test segcheck::segcheck Eigen3::Eigen GTest::gtest_main)
