name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  # What to publish, such as: --chapters 1-9,primer --solutions none
  BOOK_OPTIONS: --chapters all --solutions all

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0  # a test upgrades from the earlier releases
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/run
      - run: python run.py book $BOOK_OPTIONS
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: site
          path: _build/html

  # What a student and an instructor do, from a folder whose name has an accent and a space.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: windows-latest, python: "3.12"}
          - {os: macos-latest, python: "3.13"}
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
        working-directory: Zoë's course
    steps:
      - uses: actions/checkout@v7
        with:
          path: Zoë's course
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python run.py lab --write-only
      - run: python run.py book --chapters 1-3
      - run: python run.py test --quick
      - run: python run.py test tests/course/grading tests/course/test_run.py tests/course/site/test_workspace.py

  # A push made with the workflow's token starts no Pages build, so the site is deployed directly.
  pages:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: [test, platforms]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

  # Colab and Binder read the student's notebooks from a branch, and not from Pages.
  notebooks:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: [test, platforms]
    runs-on: ubuntu-latest
    concurrency: gh-pages
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: site
          path: _build/html
      - run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          pipx run ghp-import --no-jekyll --no-history --push _build/html
