name: Release
on:
  push:
    tags: ['v*']
permissions:
  contents: read
jobs:
  packages:
    runs-on: ubuntu-latest
    container:
      image: debian:12
      # The wheel is tried in a debootstrap folder, which needs its own /proc.
      options: --cap-add SYS_ADMIN --security-opt apparmor=unconfined
    timeout-minutes: 120
    strategy:
      matrix:
        python: ['3.10', '3.11', '3.12', '3.13', '3.14']
    env:
      SEGCHECK_PACKAGE_PYTHON: ${{ matrix.python }}
    steps:
      - uses: actions/checkout@v7
      - name: The tag is the version
        run: grep -F "project(segcheck VERSION ${GITHUB_REF_NAME#v} " CMakeLists.txt
      - uses: ./.github/actions/prepare
        with:
          cache: release-${{ matrix.python }}
      - run: bash .ci/full wheel conda
      - if: matrix.python == '3.11'
        run: bash .ci/full sdist
      - uses: actions/upload-artifact@v7
        with:
          name: packages-${{ matrix.python }}
          path: dist
          if-no-files-found: error
