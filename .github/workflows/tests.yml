name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the tests that install from a git URL skip in a shallow clone
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: .ci/run
        shell: bash
        env:
          PYTHON: python
