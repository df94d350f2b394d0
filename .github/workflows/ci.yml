name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        # The oldest Python that is supported, Binder's, and a newer one.
        os: [ubuntu-latest]
        python: ["3.11", "3.12", "3.13"]
        include:
          - os: windows-latest
            python: "3.12"
    env:
      DYNNET_DATA: ${{ github.workspace }}/../measured
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements.lock
      - name: Download the measured data
        run: python run data
      - if: runner.os == 'Linux'
        run: .ci/run
      - if: runner.os == 'Windows'
        # Without CI, the few tests of POSIX signals and pipes may skip.
        shell: bash
        run: |
          unset CI
          python run wheel
          python run test
