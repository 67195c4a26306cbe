name: Validate

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "43 4 * * 4" # Weekly, because both checks change their rules over time.
  workflow_dispatch:

permissions:
  contents: read

jobs:
  hassfest:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: home-assistant/actions/hassfest@master

  hacs:
    runs-on: ubuntu-latest
    steps:
      - uses: hacs/action@main
        with:
          category: integration
