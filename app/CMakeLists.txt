find_package(CLI11 REQUIRED)
find_package(PkgConfig REQUIRED)
# Debian keeps HDF5 where only its hdf5.pc finds it, and conda-forge has no such file.
find_path(SEGCHECK_HDF5_INCLUDE hdf5.h)
if(SEGCHECK_HDF5_INCLUDE)
  find_library(SEGCHECK_HDF5_LIBRARY hdf5 REQUIRED)
  pkg_check_modules(archives REQUIRED IMPORTED_TARGET libzip)
  target_include_directories(PkgConfig::archives INTERFACE ${SEGCHECK_HDF5_INCLUDE})
  target_link_libraries(PkgConfig::archives INTERFACE ${SEGCHECK_HDF5_LIBRARY})
else()
  pkg_check_modules(archives REQUIRED IMPORTED_TARGET libzip hdf5)
endif()
find_library(MATIO_LIBRARY matio REQUIRED)
find_package(ZLIB REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(FILTER sources EXCLUDE REGEX "^(cli|campaign/cluster)/")
if(SEGCHECK_FOR_MANYLINUX)
  # The program and the module then share one copy of the code, which saves the wheel 5 MB.
  add_library(segcheck_app SHARED ${sources})
  # Instances of templates must not give way to those of the system's C++ runtime.
  target_link_options(segcheck_app PUBLIC LINKER:-Bsymbolic-functions)
else()
  add_library(segcheck_app STATIC ${sources})
endif()
segcheck_set_options(segcheck_app)
target_include_directories(segcheck_app PUBLIC .)
# It reads and writes, and computes nothing heavy; this shortens its build.
target_compile_options(segcheck_app PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_definitions(segcheck_app PUBLIC SEGCHECK_VERSION="${PROJECT_VERSION}")
target_link_libraries(segcheck_app PUBLIC segcheck nlohmann_json::nlohmann_json
                                   PRIVATE PkgConfig::archives ${MATIO_LIBRARY} ZLIB::ZLIB)
# Where GNU libiconv is installed, its header hides the C library's.
find_library(SEGCHECK_ICONV_LIBRARY iconv)
if(SEGCHECK_ICONV_LIBRARY)
  target_link_libraries(segcheck_app PRIVATE ${SEGCHECK_ICONV_LIBRARY})
endif()
set_target_properties(segcheck_app PROPERTIES POSITION_INDEPENDENT_CODE ON)  # for the Python module
# Nearly every file here includes these, which then compile once for all.
segcheck_precompile(segcheck_app <filesystem> <fmt/format.h> <nlohmann/json.hpp>)

# The Cluster for whatever links segcheck_app and is not the program. Only the program has MPI.
add_library(segcheck_alone OBJECT campaign/cluster/alone.cc)
segcheck_set_options(segcheck_alone)
target_include_directories(segcheck_alone PRIVATE .)
set_target_properties(segcheck_alone PROPERTIES POSITION_INDEPENDENT_CODE ON)
add_library(segcheck_embedded INTERFACE)
target_link_libraries(segcheck_embedded INTERFACE $<TARGET_OBJECTS:segcheck_alone> segcheck_alone segcheck_app)

add_executable(segcheck_program cli/main.cc cli/command_line.cc campaign/cluster/launched.cc)
segcheck_set_options(segcheck_program)
target_compile_options(segcheck_program PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(segcheck_program PRIVATE segcheck_app CLI11::CLI11)
set_target_properties(segcheck_program PROPERTIES
  OUTPUT_NAME segcheck RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(SEGCHECK_WITH_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(SEGCHECK_WITH_MPI AND MPI_FOUND)
  target_link_libraries(segcheck_program PRIVATE MPI::MPI_CXX)
  target_compile_definitions(segcheck_program PRIVATE SEGCHECK_HAS_MPI)
  set(SEGCHECK_HAS_MPI ON PARENT_SCOPE)
endif()
