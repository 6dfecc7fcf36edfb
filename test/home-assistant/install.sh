#!/usr/bin/env bash
# Installs Home Assistant for test/system/home-assistant.test.ts, and changes nothing outside its cache folder.
# Needs Debian 12 or later, and a python3 with pip.
set -euo pipefail

# Home Assistant needs a newer Python than Debian's stable releases have.
SUITE=forky
PYTHON=python3.14

here=$(dirname "$(realpath "$0")")
target=$(realpath -m "${TOF2MQTT_TEST_CACHE:-$here/../../.cache}/home-assistant")
# The installation holds its own path, so a folder that was moved is installed again.
stamp=$(cat "$0" "$here/requirements.txt" <(echo "$target") | sha256sum)
if [[ -f $target/stamp && $(<"$target/stamp") == "$stamp" ]]; then
  echo "Home Assistant is already in $target"
  exit
fi

rm -rf "$target"
root=$target/root
work=$target/work
mkdir -p "$root" "$work"/{lists,archives}/partial

# With its own lists and an empty status, apt fetches Python and all its libraries from the system's mirror.
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m1 '/debian/$')
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $SUITE main" >"$work/sources.list"
touch "$work/status"
cat >"$work/apt.conf" <<CONF
Dir::Etc::SourceList "$work/sources.list";
Dir::Etc::SourceParts "-";
Dir::State "$work";
Dir::State::Status "$work/status";
Dir::Cache "$work";
APT::Install-Recommends false;
Acquire::Retries 3;
Acquire::IndexTargets::deb::DEP-11::DefaultEnabled false;
#clear APT::Update::Post-Invoke-Success;
CONF
apt-get -qq -c "$work/apt.conf" --error-on=any update
apt-get -qq -c "$work/apt.conf" --download-only install "$PYTHON" libstdc++6
for package in "$work"/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done

python3 -m pip install --quiet --no-cache-dir --root-user-action=ignore --target "$work/tools" "$(grep '^uv==' "$here/requirements.txt")"
export PATH=$work/tools/bin:$PATH UV_CACHE_DIR=$work/uv UV_PYTHON_DOWNLOADS=never

# That Python needs its own suite's C library and loader. It finds its virtual environment by the name it was called by.
python=$root/usr/bin/python
libraries=$(dirname "$root"/usr/lib/*/libc.so.6)
cat >"$python" <<WRAPPER
#!/bin/sh
exec "$libraries"/ld-linux*.so.* --library-path "$libraries" --argv0 "\$0" "$root/usr/bin/$PYTHON" "\$@"
WRAPPER
chmod +x "$python"

uv venv --quiet --python "$python" "$target/venv"
uv pip install --quiet --python "$target/venv" --no-deps --requirement "$here/requirements.txt"

rm -rf "$work"
"$target/venv/bin/python" -c 'from homeassistant.const import __version__; print("Installed Home Assistant", __version__)'
echo "$stamp" >"$target/stamp"
