# What conda-forge's own pinning gives a feedstock, for builds outside one.
c_compiler: [gcc]
cxx_compiler: [gxx]
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
