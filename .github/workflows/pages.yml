# Publishes the site to GitHub Pages. Under Settings, Pages, set the source to GitHub Actions once.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      pages: read
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/cache@v4
        with:
          path: ~/.cache/kernelwood/tools
          key: tools-${{ hashFiles('scripts/tools.sh', 'Cargo.toml') }}
      - id: pages
        uses: actions/configure-pages@v5
      - run: ./dev test --full
      # The tests expect links to point at their own server, so the address is only given now.
      - run: ./dev build
        env:
          KERNELWOOD_PUBLIC_URL: ${{ steps.pages.outputs.base_url }}/
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist

  deploy:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
