# Save as .github/workflows/conformance.yml.
name: OAuth conformance

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

# Two runs at once would sign each other's users out.
concurrency: oauth-conformance

jobs:
  conformance:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      # Start or deploy your server here.
      # OWNER/REPO is the repository that holds oauth-conformance. Pin a commit.
      - uses: OWNER/REPO@COMMIT
        with:
          config: target.jsonc
          suites: revocation
        env:
          CLIENT_ID: ${{ vars.CLIENT_ID }}
          CLIENT_SECRET: ${{ secrets.CLIENT_SECRET }}
          USER1_PASSWORD: ${{ secrets.USER1_PASSWORD }}
          USER2_PASSWORD: ${{ secrets.USER2_PASSWORD }}
          IDP_KEY: ${{ secrets.IDP_KEY }}
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: conformance
          path: conformance-out
