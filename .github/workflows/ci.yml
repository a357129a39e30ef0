name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian, since .ci/run installs Chromium with apt, and Ubuntu offers it only as a snap.
    container:
      image: python:3.11-bookworm
      options: --init --shm-size 1g  # tests end child processes, and something must reap their orphans
    timeout-minutes: 150
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # pip clones this checkout, to try the install from a git URL
          persist-credentials: false
      - run: git config --global --add safe.directory '*'  # the runner owns the checkout, not the container's user
      - run: bash .ci/run
