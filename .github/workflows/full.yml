name: Full
on:
  schedule:
    - cron: '17 2 * * *'
  workflow_dispatch:
permissions:
  contents: read
jobs:
  full:
    runs-on: ubuntu-latest
    container:
      image: debian:12
      # The wheel is tried in a debootstrap folder, which needs its own /proc.
      options: --cap-add SYS_ADMIN --security-opt apparmor=unconfined
    timeout-minutes: 180
    strategy:
      fail-fast: false
      matrix:
        part: [campaigns, properties, long, coq, sanitizers, packages, wheel, sdist, conda, conda-forge, workflows]
    steps:
      - uses: actions/checkout@v7
      - uses: ./.github/actions/prepare
        with:
          cache: ${{ matrix.part }}
      - run: bash .ci/full ${{ matrix.part }}
      - uses: actions/upload-artifact@v7
        if: failure()
        with:
          name: ${{ matrix.part }}
          path: reports/latest
