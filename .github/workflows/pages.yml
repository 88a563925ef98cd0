# Publishes the site, once repository.url in _config.yml names this repository.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  address:
    runs-on: ubuntu-latest
    outputs:
      ours: ${{ steps.setting.outputs.ours }}
    steps:
      - uses: actions/checkout@v6
      - id: setting
        run: |
          url=$(sed -nE "s/^  url: *[\"']?([^\"' ]*).*/\1/p" _config.yml)
          url=${url%/}
          url=${url%.git}
          here="https://github.com/$GITHUB_REPOSITORY"
          if [ "${url,,}" = "${here,,}" ]; then
            echo "ours=true" >> "$GITHUB_OUTPUT"
          else
            echo "::notice::To publish, set repository.url in _config.yml to $here"
          fi

  build:
    needs: address
    if: needs.address.outputs.ours == 'true'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python tasks.py book
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
