name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
      - uses: ./.github/actions/prepare
        with:
          cache: check
      - run: bash .ci/run
      - name: Summary
        if: always()
        run: '[ ! -f reports/latest/report.md ] || cat reports/latest/report.md >> "$GITHUB_STEP_SUMMARY"'
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: report
          path: reports/latest
