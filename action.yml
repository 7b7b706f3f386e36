name: OAuth conformance
description: Tests a server against Global Token Revocation, Token Status List, Transaction Tokens and OAuth discovery.

inputs:
  config:
    description: The path of the target file. Give this, url, or both.
  url:
    description: An issuer, which replaces the one in the target file, or a protected resource that leads to one.
  issuer:
    description: Another name for url.
  register:
    description: With true, the run registers the clients that the target file lacks, and deletes them afterwards.
    default: "false"
  initial-access-token:
    description: For a server that does not let anybody register.
  ca:
    description: The path of a CA certificate to trust.
  suites:
    description: Suites to run, separated by spaces, commas or lines. One that is named and unsupported fails the job.
  drafts:
    description: Revisions to test against, as in revocation=03, separated likewise.
  profiles:
    description: Profiles to judge by, as in mcp, separated likewise.
  only:
    description: Globs over check ids, separated likewise. The report is then partial.
  baseline:
    description: The path of a baseline of known failures.
  strict:
    description: With true, a warning fails the job, and so does a MUST that was not exercised.
    default: "false"
  sign:
    description: The path of a private key that signs the report.
  product-version:
    description: The version of what is tested, for the report.
  out:
    description: The folder for the reports.
    default: conformance-out

outputs:
  exit-code:
    description: 0 conformant, 1 a check failed, 2 the run could not start, 3 incomplete or nothing tested.
    value: ${{ steps.run.outputs.exit-code }}
  report:
    description: The path of report.json. Empty where the run could not start.
    value: ${{ steps.run.outputs.report }}

runs:
  using: composite
  steps:
    # Node is the job's own: setting one up here would change it for the job's later steps.
    - id: build
      name: Build oauth-conformance
      shell: bash
      run: |
        if ! node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a > 20 || (a === 20 && b >= 19) ? 0 : 1)'; then
          echo "oauth-conformance needs Node 20.19 or later. Add actions/setup-node before this step." >&2
          exit 2
        fi
        cd "$GITHUB_ACTION_PATH"
        npm ci --include=dev --ignore-scripts --no-audit --no-fund
        npm run --silent build

    # Inputs come in as variables and are never pasted into the script, where their text would run as code.
    - id: run
      name: Run the suites
      shell: bash
      env:
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_URL: ${{ inputs.url }}
        INPUT_ISSUER: ${{ inputs.issuer }}
        INPUT_REGISTER: ${{ inputs.register }}
        INPUT_INITIAL_ACCESS_TOKEN: ${{ inputs.initial-access-token }}
        INPUT_CA: ${{ inputs.ca }}
        INPUT_SUITES: ${{ inputs.suites }}
        INPUT_DRAFTS: ${{ inputs.drafts }}
        INPUT_PROFILES: ${{ inputs.profiles }}
        INPUT_ONLY: ${{ inputs.only }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_SIGN: ${{ inputs.sign }}
        INPUT_PRODUCT_VERSION: ${{ inputs.product-version }}
        INPUT_OUT: ${{ inputs.out }}
      run: |
        out=${INPUT_OUT:-conformance-out}
        refuse() {
          echo "$1" >&2
          # As the command does, so that no earlier report is uploaded.
          node -e 'const [, tool, ...rest] = process.argv; import(url.pathToFileURL(tool)).then((folder) => folder.writeError(...rest))' \
            -- "$GITHUB_ACTION_PATH/dist/reports/folder.js" "$out" "$1" || true
          echo "exit-code=2" >> "$GITHUB_OUTPUT"
          exit 2
        }
        one() { if [ -n "$2" ]; then arguments+=("--$1=$2"); fi; }
        each() { for word in ${2//,/ }; do one "$1" "$word"; done; }
        flag() {
          case "$2" in
            true | True | TRUE) arguments+=("--$1") ;;
            false | False | FALSE | "") ;;
            *) refuse "The input $1 must be true or false." ;;
          esac
        }
        set -o noglob

        # With no target the tool tests its own reference, and the job would be green.
        if [ -z "$INPUT_CONFIG$INPUT_URL$INPUT_ISSUER" ]; then refuse "There is no target. Give the input config or url."; fi
        if [ -n "$INPUT_URL" ] && [ -n "$INPUT_ISSUER" ]; then refuse "The inputs url and issuer are the same. Give one."; fi
        arguments=("--out=$out")
        one config "$INPUT_CONFIG"
        one ca "$INPUT_CA"
        one baseline "$INPUT_BASELINE"
        one sign "$INPUT_SIGN"
        one product-version "$INPUT_PRODUCT_VERSION"
        each suite "$INPUT_SUITES"
        each draft "$INPUT_DRAFTS"
        each profile "$INPUT_PROFILES"
        each only "$INPUT_ONLY"
        flag strict "$INPUT_STRICT"
        flag register "$INPUT_REGISTER"
        if [ -n "$INPUT_URL$INPUT_ISSUER" ]; then arguments+=(-- "$INPUT_URL$INPUT_ISSUER"); fi
        if [ -n "$INPUT_INITIAL_ACCESS_TOKEN" ]; then export OAUTH_CONFORMANCE_INITIAL_ACCESS_TOKEN=$INPUT_INITIAL_ACCESS_TOKEN; fi

        # A job that is cancelled signals this shell alone. The run has to hear it, to delete its clients and write its report.
        trap 'signalled=true; kill -TERM "${run:-}" 2> /dev/null || true' INT TERM HUP
        node "$GITHUB_ACTION_PATH/dist/scripts/cli.js" run "${arguments[@]}" &
        run=$!
        signalled=true
        while "$signalled"; do
          signalled=false
          code=0
          wait "$run" || code=$?
        done
        echo "exit-code=$code" >> "$GITHUB_OUTPUT"
        case "$code" in
          0 | 1 | 3)
            echo "report=$out/report.json" >> "$GITHUB_OUTPUT"
            cat -- "$out/report.md" >> "$GITHUB_STEP_SUMMARY"
            ;;
          *) echo "oauth-conformance wrote no report (exit $code). The log says why." >> "$GITHUB_STEP_SUMMARY" ;;
        esac
        exit "$code"
