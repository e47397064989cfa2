name: Test

on:
  pull_request:
    # Changing the map is no reason to test the tiler.
    paths-ignore: ["data/**", "tilestage.config.*"]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: [24]
        include:
          - os: ubuntu-latest
            node: 20
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          lfs: true
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Let .ci/run install actionlint
        if: runner.os == 'Linux'
        uses: mamba-org/setup-micromamba@v2
      - run: .ci/run
        shell: bash
