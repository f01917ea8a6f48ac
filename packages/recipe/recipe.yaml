context:
  version: "0.2.0"

package:
  name: segcheck
  version: ${{ version }}

# scripts/package sets these two. A feedstock writes here those of the published sdist.
source:
  url: ${{ env.get("SEGCHECK_SDIST_URL") }}
  sha256: ${{ env.get("SEGCHECK_SDIST_SHA256") }}

build:
  number: 0
  skip: not linux
  script:
    - export CMAKE_ARGS="${CMAKE_ARGS} -DSEGCHECK_WITH_MPI=OFF" CMAKE_BUILD_PARALLEL_LEVEL="${CPU_COUNT}"
    - ${{ PYTHON }} -m pip install . -vv --no-deps --no-build-isolation
    - ${{ PYTHON }} packages/notices.py "${PREFIX}" third-party
  python:
    entry_points:
      - segcheck = segcheck.__main__:main

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake >=3.25
    - ninja
    - pkg-config
  host:
    - python
    - pip
    - setuptools
    - cli11
    - coin-or-clp
    - coin-or-utils
    - dsdp
    - eigen
    - fmt
    - gmp
    - hdf5
    - libboost-headers
    - libflint
    - libhwy
    - libiconv
    - libmatio
    - libzip
    - nlohmann_json
    - nlopt
    - pybind11
    - rapidcheck
    - tbb-devel
    - zlib
  run:
    - python
    - numpy
    # These two export no requirement of their own.
    - ${{ pin_compatible("dsdp", upper_bound="x.x") }}
    - ${{ pin_compatible("rapidcheck", upper_bound="x.x.x") }}

tests:
  - python:
      imports:
        - segcheck
      pip_check: true
  - script:
      - segcheck verify --claim theorem-4.1 --cases 20
      - segcheck certify --method speg --mu 0.1 --gamma best
      - segcheck check "${PREFIX}/share/segcheck/examples/ridge.csv" --target-column y

about:
  summary: Checks the convergence theory of stochastic extragradient, and code that implements it
  description: |
    segcheck tests stochastic methods for min-max problems: whether a theorem holds, whether your
    code is the method, and which step is safe on your data.
  # The second and later are of the libraries that are compiled in from their headers.
  license: MIT AND Apache-2.0 AND BSD-2-Clause AND BSD-3-Clause AND BSL-1.0 AND MPL-2.0
  license_file:
    - LICENSE
    - third-party/
