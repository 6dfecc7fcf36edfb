#!/usr/bin/env bash
# npm run test:vm -- ARCH [mocha's options]: installs and tries the package in a guest. Needs Debian and root.
set -euo pipefail
cd "$(dirname "$0")/../.."

arch=${1:-}
case $arch in
arm64) packages=(qemu-system-arm g++-aarch64-linux-gnu) ;;
armhf) packages=(qemu-system-arm g++-arm-linux-gnueabihf) ;;
amd64) packages=(qemu-system-x86 libelf1) ;;
*) echo 'usage: npm run test:vm -- arm64|armhf|amd64' >&2 && exit 2 ;;
esac
packages+=(build-essential python3 git systemd e2fsprogs cpio kmod xz-utils lintian debian-archive-keyring)
missing=()
for name in "${packages[@]}"; do
  dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' | grep -E "^installed.* ${name//+/\\+}[ ,]" >/dev/null || missing+=("$name")
done
if ((${#missing[@]})); then
  echo "The guest needs more packages. Run: sudo apt install --no-install-recommends ${missing[*]}" >&2
  exit 1
fi

# Each check builds on the one before.
GUEST_ARCH=$arch exec npx mocha --bail test/vm/checks.ts "${@:2}"
