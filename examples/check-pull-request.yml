# Save as .github/workflows/agent-docs.yml, and add the repository variable NIGHTSCHOOL_PACKAGE:
# the git URL or tarball that you install nightschool from. It needs no key and spends nothing.
name: agent docs

# No filter by path: it is changes to the code that leave the docs behind.
on: pull_request

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2 # The merge commit and its parents. The first is the target branch.
          persist-credentials: false

      - uses: actions/setup-node@v4
        with:
          node-version: 22

      - name: Install nightschool
        env:
          PACKAGE: ${{ vars.NIGHTSCHOOL_PACKAGE }}
        run: |
          npm install --prefix "$RUNNER_TEMP/tools" "${PACKAGE:?Set the variable NIGHTSCHOOL_PACKAGE}"
          echo "$RUNNER_TEMP/tools/node_modules/.bin" >> "$GITHUB_PATH"

      - name: Check the agent docs
        run: nightschool check --base HEAD^1 --format github
