# The package is put together in the build folder, where the tests import it and setup.py finds it.
set(package ${CMAKE_CURRENT_BINARY_DIR}/segcheck)
Python_add_library(segcheck_python MODULE WITH_SOABI command_job.cc module.cc)
segcheck_set_options(segcheck_python)
target_compile_options(segcheck_python PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(segcheck_python PRIVATE segcheck_embedded pybind11::headers)
set_target_properties(segcheck_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} CXX_VISIBILITY_PRESET hidden)
if(SEGCHECK_FOR_MANYLINUX)
  # With a C++ runtime of its own, it must not share pybind11's tables with another module.
  target_compile_definitions(segcheck_python PRIVATE PYBIND11_COMPILER_TYPE="_segcheck")
endif()

file(GLOB files CONFIGURE_DEPENDS segcheck/*.py segcheck/*.pyi segcheck/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(file ${files})
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()
file(CREATE_LINK ${PROJECT_BINARY_DIR}/segcheck ${package}/program SYMBOLIC)
