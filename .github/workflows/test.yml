name: Test

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 4" # Weekly, to meet new Home Assistant and pymodbus releases.
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      # Debian, because Ubuntu ships Chromium only as a snap.
      image: python:3.14-trixie
      # The system tests make a network namespace.
      options: --cap-add SYS_ADMIN --cap-add NET_ADMIN
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      # The install tests ask git for the files, and the checkout belongs to the runner's user.
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
