# What the library needs. All of it is private: no public header includes any of these.
# Eigen's own test of a version refuses a later major one.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "segcheck needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
endif()
# Boost's headers alone come with no CMake package.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 OLD)
endif()
find_package(Boost 1.74 REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/LinkDependencies.cmake)
if(segcheck_missing_libraries)
  message(FATAL_ERROR "segcheck needs libraries that were not found: ${segcheck_missing_libraries}")
endif()
foreach(header flint/fmpq_mpoly.h fmt/format.h hwy/highway.h nlopt.h rapidcheck.h tbb/parallel_for.h)
  string(MAKE_C_IDENTIFIER SEGCHECK_${header} variable)
  find_path(${variable} ${header} REQUIRED)
  list(APPEND segcheck_dependency_includes ${${variable}})
endforeach()
# CLP's headers include each other by their bare names.
find_path(SEGCHECK_CLP_INCLUDE ClpSimplex.hpp PATH_SUFFIXES coin coin-or clp/coin REQUIRED)
# Debian gives DSDP's headers a folder, and conda-forge does not.
find_path(SEGCHECK_DSDP_INCLUDE NAMES dsdp5.h dsdp/dsdp5.h REQUIRED)
list(APPEND segcheck_dependency_includes ${SEGCHECK_CLP_INCLUDE} ${SEGCHECK_DSDP_INCLUDE})

# Joined sources parse their headers once already.
function(segcheck_precompile target)
  if(CMAKE_UNITY_BUILD)
    return()
  endif()
  target_precompile_headers(${target} PRIVATE ${ARGN})
  # Once <string> is precompiled, GCC 12 has a third false report inside it.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overflow>)
endfunction()

function(segcheck_set_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # GCC 12 has false reports of both kinds inside std::string.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                         $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-restrict>)
  # Later ones doubt any reference that is looked up by a temporary name, as in built_in_method("sgda").
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
    target_compile_options(${target} PRIVATE -Wno-dangling-reference)
  endif()
  target_include_directories(${target} SYSTEM PRIVATE ${segcheck_dependency_includes})
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF UNITY_BUILD_BATCH_SIZE 16 COMPILE_WARNING_AS_ERROR ${SEGCHECK_WARNINGS_AS_ERRORS})
endfunction()
