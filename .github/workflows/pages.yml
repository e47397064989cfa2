# Publishes the map on each push to main. Turn it on once: Settings > Pages > Source > GitHub Actions.
# A pull request is built but not published, and its job summary says what it changes in the data.
# Its artifact has pictures of the map before and after.
name: Pages

on:
  push:
    branches: [main]
  # For sources at a URL, this rebuilds every day at 05:17 UTC:
  # schedule:
  #   - cron: "17 5 * * *"
  pull_request:
  workflow_dispatch:

permissions: {}

concurrency:
  group: pages-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  build:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: read
    steps:
      - uses: actions/checkout@v7
        with:
          lfs: true
          persist-credentials: false
      - name: Check out the data to compare with
        if: github.event_name == 'pull_request'
        uses: actions/checkout@v7
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: .tilestage/base
          lfs: true
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          cache: npm
      - run: npm ci
      - name: Restore the tiles of earlier builds
        uses: actions/cache@v6
        with:
          path: .tilestage/cache
          key: tilestage-${{ github.run_id }}
          restore-keys: tilestage-
      - name: Find the site's address, for the previews of shared links
        run: if url=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .html_url); then echo "TILESTAGE_URL=$url" >> "$GITHUB_ENV"; fi
        env:
          GH_TOKEN: ${{ github.token }}
      - name: Build the site
        run: npm run build -- --gz-suffix --report "$GITHUB_STEP_SUMMARY" ${BASE:+--compare "$BASE" --pictures "$RUNNER_TEMP/pictures"}
        env:
          BASE: ${{ github.event_name == 'pull_request' && '.tilestage/base' || '' }}
          # Each secret that the config reads from process.env:
          # DATABASE_URL: ${{ secrets.DATABASE_URL }}
      - if: github.event_name == 'pull_request'
        uses: actions/upload-artifact@v7
        with:
          name: before-and-after
          path: ${{ runner.temp }}/pictures
          if-no-files-found: ignore
      - if: github.ref == 'refs/heads/main'
        uses: actions/upload-pages-artifact@v5
        with:
          path: dist

  deploy:
    if: github.ref == 'refs/heads/main'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
