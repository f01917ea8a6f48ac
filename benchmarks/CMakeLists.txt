find_package(benchmark REQUIRED)
find_library(OPENBLAS_LIBRARY openblas REQUIRED)

add_executable(engine_benchmark engine_benchmark.cc)
segcheck_set_options(engine_benchmark)
target_link_libraries(engine_benchmark segcheck benchmark::benchmark_main ${OPENBLAS_LIBRARY})
