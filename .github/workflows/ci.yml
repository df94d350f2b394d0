name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: requirements.lock
      - name: Download the measured data, without which CI fails
        run: |
          ./run --version
          .venv/bin/python - >> "$GITHUB_ENV" <<'PYTHON'
          from dynnet_nb import examples
          files = [path for name in ("two-heaters", "two-mass", "pendulum", "mirror") for path in examples.files(name)]
          print(f"DYNNET_DATA={files[0].parents[1]}")
          PYTHON
      - run: .ci/run
