# Tests coviewer and builds the stand-alone application on Linux, Windows and macOS.
#
# NOT YET RUN. It was written without access to GitHub, so expect to mend it on its first run.
name: Test and build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  QT_QPA_PLATFORM: offscreen

jobs:
  test-and-build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The Linux build runs where the C library is no older than its builder's.
          - {os: ubuntu-22.04, program: coviewer/coviewer, package: coviewer}
          - {os: windows-latest, program: coviewer/coviewer.exe, package: coviewer}
          - {os: macos-latest, program: coviewer/coviewer, package: coviewer.app}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - name: Keep the line ends of the tests' files
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip

      - name: Install Qt's libraries
        if: runner.os == 'Linux'
        run: >
          sudo apt-get update -qq && sudo apt-get install -y -qq libegl1 libgl1 libglib2.0-0
          libdbus-1-3 libfontconfig1 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4
          libxcb-keysyms1 libxcb-shape0 fonts-dejavu-core
      - name: Give the offscreen window fonts
        if: runner.os == 'Windows'
        run: echo 'QT_QPA_FONTDIR=C:\Windows\Fonts' >> "$GITHUB_ENV"

      # Before the tests' libraries are installed, which PyInstaller might sweep in.
      - name: Build the application
        run: |
          pip install -e ".[parquet]" pyinstaller
          python packaging/build.py ../application
      - name: Run the application
        run: python packaging/check_application.py ../application/${{ matrix.program }}
      - name: Pack the application
        run: tar -C ../application -czf coviewer-${{ runner.os }}.tar.gz ${{ matrix.package }}
      - uses: actions/upload-artifact@v4
        with:
          name: coviewer-${{ runner.os }}
          path: coviewer-${{ runner.os }}.tar.gz

      - name: Install the tests' libraries
        if: ${{ !cancelled() }}
        run: pip install -e ".[dev]"
      - name: Lint, and check types and imports
        if: ${{ !cancelled() && runner.os == 'Linux' }}
        run: ruff check . && ruff format --check . && mypy && lint-imports --no-cache
      # The real recordings are not here. With CI unset, their tests skip instead of failing.
      - name: Test
        if: ${{ !cancelled() }}
        run: env -u CI pytest -n auto
