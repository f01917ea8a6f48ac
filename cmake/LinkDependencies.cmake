# The libraries that a program using segcheck must link. The installed package reads this file too.
if(NOT TARGET segcheck::dependencies)
  add_library(segcheck::dependencies INTERFACE IMPORTED GLOBAL)
  foreach(segcheck_dependency fmt tbb hwy rapidcheck nlopt muparser dsdp)
    find_library(SEGCHECK_${segcheck_dependency}_LIBRARY ${segcheck_dependency} REQUIRED)
    target_link_libraries(segcheck::dependencies INTERFACE ${SEGCHECK_${segcheck_dependency}_LIBRARY})
  endforeach()
endif()
