# Installs the licence notices of the libraries whose code is compiled into segcheck. They are taken
# from Debian's packages, so they are those of the versions that were used.
set(notice_packages
    Boost=libboost${Boost_VERSION_MAJOR}.${Boost_VERSION_MINOR}-dev CLI11=libcli11-dev
    CLP=coinor-libclp-dev CoinUtils=coinor-libcoinutils-dev
    Eigen=libeigen3-dev fmt=libfmt-dev Highway=libhwy-dev nlohmann-json=nlohmann-json3-dev
    oneTBB=libtbb-dev RapidCheck=librapidcheck-dev)
if(TARGET segcheck_python)
  list(APPEND notice_packages pybind11=pybind11-dev)
endif()
# Debian's are not the notices of a conda environment's libraries. packages/notices.py gathers those.
cmake_path(GET SEGCHECK_DSDP_INCLUDE PARENT_PATH library_prefix)
if(NOT EXISTS ${library_prefix}/conda-meta)
  set(library_prefix /usr)
endif()
set(SEGCHECK_NOTICES_DIR ${library_prefix}/share/doc CACHE PATH "Holds PACKAGE/copyright for each Debian package")

file(READ ${PROJECT_SOURCE_DIR}/LICENSE copyright)
string(APPEND copyright "\nsegcheck contains code from these libraries, under their own licences:\n\n")
set(missing_notices "")
foreach(entry IN LISTS notice_packages)
  string(REGEX MATCH "(.*)=(.*)" entry ${entry})
  set(library ${CMAKE_MATCH_1})
  set(notice ${SEGCHECK_NOTICES_DIR}/${CMAKE_MATCH_2}/copyright)
  if(EXISTS ${notice})
    file(REAL_PATH ${notice} notice)
    install(FILES ${notice} DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices RENAME ${library}.copyright
            COMPONENT notices)
    string(APPEND copyright "  ${library}: notices/${library}.copyright\n")
  else()
    string(APPEND missing_notices " ${notice}")
    string(APPEND copyright "  ${library}\n")
  endif()
endforeach()
string(APPEND copyright "\nEigen's source, which is used unchanged, is at https://eigen.tuxfamily.org.\n")
string(APPEND copyright "That of CLP and CoinUtils, likewise, is at https://github.com/coin-or.\n")
file(WRITE ${PROJECT_BINARY_DIR}/copyright "${copyright}")
install(FILES ${PROJECT_BINARY_DIR}/copyright TYPE DOC COMPONENT notices)

# Building and installing can do without them. A package, which is passed on, cannot.
if(missing_notices)
  set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_BINARY_DIR}/RefusePackage.cmake)
  file(WRITE ${CPACK_PRE_BUILD_SCRIPTS} "message(FATAL_ERROR [[Licence notices are missing:${missing_notices}]])\n")
endif()
