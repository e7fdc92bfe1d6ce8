name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # .ci/run installs Debian's packages
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  # What an officer's computer does. The rest of the suite needs Linux's signals, PostgreSQL or LibreOffice.
  desktop:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, python: "3.11", launcher: '.\Cantonal.bat' }
          - { os: windows-latest, python: "3.14", launcher: '.\Cantonal.bat' }
          - { os: macos-latest, python: "3.13", launcher: ./Cantonal.command }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: The launcher installs Cantonal and starts it
        run: ${{ matrix.launcher }} --help
      - run: python -m pip install -c constraints.txt -e ".[test]"
      - name: The example is run, sealed and verified
        shell: bash
        working-directory: ${{ runner.temp }}
        run: |
          cantonal demo "Cantón de ejemplo"
          cantonal bundle "Cantón de ejemplo" --out entrega.zip
          cantonal verify entrega.zip
          cantonal check-store "Cantón de ejemplo"
      - name: The tests of files, of the console and of what release 1.0 stored
        run: >-
          python -m pytest -k "not postgres" tests/test_desktop.py tests/test_releases.py tests/flows/test_scratch.py
          tests/flows/test_annual_flow.py tests/reports/test_report_files.py tests/store/test_integrity.py
