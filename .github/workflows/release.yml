# Builds the `anml` program and the VS Code extension for each system. A tag such as v0.1.0 makes a draft release
# of them; a run started by hand only keeps them as artifacts.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Ubuntu that is not being retired, so that the program runs with an older C library.
          - { runner: ubuntu-24.04, system: linux-x64 }
          - { runner: ubuntu-24.04-arm, system: linux-arm64 }
          - { runner: macos-26, system: darwin-arm64 }
          - { runner: macos-26-intel, system: darwin-x64 }
          - { runner: windows-2025, system: win32-x64, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    env:
      SYSTEM: ${{ matrix.system }}
      PROGRAM: target/release/anml${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: rustup update stable --no-self-update && rustup default stable
      - run: cargo test --workspace --locked
      - run: npm --prefix editors/vscode run package
      - name: Solve an example with the program that ships
        run: '"$PROGRAM" solve examples/kiln.anml'
      - name: Collect the files
        run: |
          mkdir -p dist "anml-$SYSTEM"
          cp "$PROGRAM" README.md LICENSE-MIT LICENSE-APACHE "anml-$SYSTEM"
          tar -czf "dist/anml-$SYSTEM.tar.gz" "anml-$SYSTEM"
          cp "editors/vscode/anml-$SYSTEM.vsix" dist
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.system }}
          path: dist/*
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - run: sha256sum anml-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes anml-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
