name: Prepare
description: Puts micromamba on the PATH of a Debian container, and keeps a compiler cache between runs.
inputs:
  cache:
    description: Names the cache, so that jobs with other compiler flags do not share it.
    required: true
runs:
  using: composite
  steps:
    - shell: bash
      run: |
        apt-get update -qq
        apt-get install -y -qq --no-install-recommends ca-certificates ccache zstd
        {
          echo "CMAKE_CXX_COMPILER_LAUNCHER=ccache"
          echo "CCACHE_DIR=$HOME/.cache/ccache"
          echo "CCACHE_MAXSIZE=300M"
          echo "CCACHE_COMPILERCHECK=content"
        } >> "$GITHUB_ENV"
    - uses: mamba-org/setup-micromamba@v3
      with:
        init-shell: none
    - uses: actions/cache@v6
      with:
        path: ~/.cache/ccache
        key: ccache-${{ inputs.cache }}-${{ github.sha }}
        restore-keys: ccache-${{ inputs.cache }}-
