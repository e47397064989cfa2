# Tiles data/ on several machines at once, and merges their shares into one archive. Start it from the Actions tab.
# In a project that has tilestage as a dependency, write `npx tilestage` for `node lib/cli.js`.
name: Shards

on:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  shard:
    strategy:
      matrix:
        # Number them from 1, for as many machines as you want.
        index: [1, 2, 3, 4]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          lfs: true
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - name: Tile this machine's share
        run: node lib/cli.js tile data --shard "$INDEX/$COUNT" -o "shards/$INDEX.shard"
        env:
          INDEX: ${{ matrix.index }}
          COUNT: ${{ strategy.job-total }}
      - uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.index }}
          path: shards
          if-no-files-found: error
          compression-level: 0
          retention-days: 1

  merge:
    needs: shard
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          path: shards
          merge-multiple: true
      - name: Merge the shares
        run: node lib/cli.js merge shards/*.shard -o tiles.pmtiles
      - uses: actions/upload-artifact@v7
        with:
          name: tiles
          path: tiles.pmtiles
          if-no-files-found: error
          compression-level: 0
