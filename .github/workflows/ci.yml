name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  generated:
    name: Generated code and breaking changes
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci

      # The first push of a branch, or a forced one, has no earlier commit to compare with.
      - name: Find the base
        env:
          BASE: ${{ github.event.pull_request.base.sha || github.event.before }}
        run: echo "NX_BASE=$(git rev-parse --verify --quiet "$BASE^{commit}" || git rev-parse HEAD)" >> "$GITHUB_ENV"

      # Before generating, which would mend what this looks for.
      - name: Check what is affected
        id: check
        run: npx nx affected -t mongql-check

      - name: Regenerate what is affected
        if: ${{ !cancelled() && steps.check.outcome != 'skipped' }}
        run: npx nx affected -t mongql-generate

      - name: Make a patch of what was stale
        if: ${{ !cancelled() && steps.check.outcome == 'failure' }}
        run: git add --all && git diff --cached > "$RUNNER_TEMP/generated.patch"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() && steps.check.outcome == 'failure' }}
        with:
          name: generated-patch
          path: ${{ runner.temp }}/generated.patch

  test:
    name: Lint, types and tests
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: bash .ci/run
        env:
          CHROMIUM: /usr/bin/google-chrome
