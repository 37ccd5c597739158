# Gates a repository on trace equivalence. Copy it to .github/workflows/tandem.yml.
#
# It expects Tandem's checkout in the folder named by TANDEM: "." in Tandem or a fork of it, or a
# submodule's path in a kernel's repository.
name: tandem
on: [push, pull_request]

permissions:
  contents: read

env:
  TANDEM: .

jobs:
  gate:
    runs-on: ubuntu-latest
    # Debian 13 has QEMU 10.0, for which the emulator has a profile.
    container: debian:13
    timeout-minutes: 20
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
        with:
          submodules: true
      - name: Install what is missing, and build
        run: '"$TANDEM/ci/demo"'
      - name: Replay the recordings
        run: '"$TANDEM/tandem" check traces --junit tandem.xml'
      # In a kernel's repository, add:
      # - run: make kernel/kernel fs.img
      # - run: '"$TANDEM/tandem" diff --xv6 . --cmd lazytests --timeout 10m --record lazytests.tandem'
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: tandem
          path: |
            tandem.xml
            *.tandem
