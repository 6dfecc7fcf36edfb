#!/usr/bin/env bash
# Makes the guest's root/, kernel and initrd in an empty folder.   usage: system.sh ARCH TRIPLET SUITE FOLDER
# Packages are only unpacked, since configuring them under emulation takes longer than all the checks.
set -euo pipefail
umask 022
arch=$1 triplet=$2 suite=$3 target=$4
here=$(dirname "$(realpath "$0")")
root=$target/root work=$target/work

# An apt with its own lists and an empty status, for one suite and architecture, on the system's mirror.
mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | awk '/\/debian\/$/ && !seen++')
use_apt() {
  state=$work/apt-$1-$2
  export APT_CONFIG=$state/apt.conf
  [[ -d $state ]] && return
  mkdir -p "$state"/{lists,archives}/partial
  touch "$state/status"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main" >"$state/sources.list"
  cat >"$APT_CONFIG" <<CONF
Dir::Etc::SourceList "$state/sources.list";
Dir::Etc::SourceParts "-";
Dir::State "$state";
Dir::State::Status "$state/status";
Dir::Cache "$state";
APT::Architecture "$2";
APT::Architectures "$2";
APT::Install-Recommends false;
APT::Sandbox::User root;
Acquire::Retries 3;
Acquire::IndexTargets::deb::DEP-11::DefaultEnabled false;
CONF
  apt-get -qq --error-on=any update
}
dependency() { apt-cache depends "$1" | awk -v name="$2" '$1 == "Depends:" && $2 ~ name && !seen++ { print $2 }'; }
unpack() { (cd "$work" && apt-get -qq download "$@" && for deb in *.deb; do dpkg-deb -x "$deb" tools && rm "$deb"; done); }

# The system, with a dpkg database that calls it installed. With no network, it must hold what the package depends on.
use_apt "$suite" "$arch"
apt-get -qq --download-only install '?essential' apt systemd systemd-sysv udev kmod sudo mawk mosquitto mosquitto-clients libatomic1
mkdir -p "$root"/usr/{bin,sbin,lib,lib64,local/bin} "$root"/var/lib/dpkg/{info,updates}
ln -s usr/{bin,sbin,lib,lib64} "$root"
for deb in "$state"/archives/*.deb; do
  fields=$(dpkg-deb --field "$deb")
  name=$(sed -n 's/^Package: //p' <<<"$fields")
  if grep -qx 'Multi-Arch: same' <<<"$fields"; then name+=:$arch; fi
  dpkg-deb --fsys-tarfile "$deb" | tar -xv -C "$root" --keep-directory-symlink --exclude=./usr/share/{doc,locale,man}/* |
    sed 's,^\./$,/.,; s,^\./,/,; s,/$,,' >"$root/var/lib/dpkg/info/$name.list"
  printf '%s\nStatus: install ok installed\n\n' "$fields" >>"$root/var/lib/dpkg/status"
done
echo 1 >"$root/var/lib/dpkg/info/format"

# What the packages' own scripts would have done, as far as the checks need it.
cp -r "$here/overlay/." "$root"
cp "$root/usr/share/base-passwd/passwd.master" "$root/etc/passwd"
cp "$root/usr/share/base-passwd/group.master" "$root/etc/group"
cp "$root/usr/share/libc-bin/nsswitch.conf" "$root/etc"
systemd-sysusers --root="$root" 2>/dev/null
for kind in auth account password session session-noninteractive; do
  echo "${kind%-*} required pam_permit.so" >"$root/etc/pam.d/common-$kind"
done
ln -s mawk "$root/usr/bin/awk"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/guest"
echo pi >"$root/etc/hostname"
echo '127.0.0.1 localhost pi' >"$root/etc/hosts"
echo 0123456789abcdef0123456789abcdef >"$root/etc/machine-id"
systemctl --quiet --root="$root" enable guest-{wires,agent,broker}.service
# None of these has anything to do here, and each costs seconds of every boot.
systemctl --quiet --root="$root" mask {serial-getty@,getty@,getty-static,ldconfig,kmod-static-nodes}.service \
  modprobe@{configfs,dm_mod,drm,efi_pstore,fuse,loop}.service {dev-hugepages,dev-mqueue,tmp}.mount \
  sys-{kernel-{config,debug,tracing},fs-fuse-connections}.mount {apt-daily{,-upgrade},dpkg-db-backup,fstrim}.timer \
  systemd-{firstboot,hwdb-update,journal-catalog-update,sysusers,update-done,random-seed,logind}.service \
  systemd-{modules-load,sysctl,binfmt,remount-fs,udev-load-credentials,tmpfiles-setup-dev{,-early}}.service \
  systemd-tmpfiles-clean.timer
rm -f "$root"/usr/lib/systemd/system-generators/*
find "$root/usr/lib/udev/rules.d" -type f ! -name '50-udev-default.rules' ! -name '99-systemd.rules' -delete

# The kernel is that of this machine's own suite, whose compiler and build tools can therefore make a module for it.
host_suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
use_apt "$host_suite" "$arch"
image=$(dependency "linux-image-${arch/armhf/armmp}" ^linux-image)
version=${image#linux-image-}
kbuild=$(dependency "linux-headers-$version" ^linux-kbuild)
unpack "$image" "linux-headers-$version" "$(dependency "linux-headers-$version" -common$)" busybox-static
use_apt "$host_suite" "$(dpkg --print-architecture)"
unpack "$kbuild"
tools=$work/tools
cp "$tools/boot/vmlinuz-$version" "$target/kernel"
sed -i "s, /usr/src, $tools/usr/src," "$tools/usr/src/linux-headers-$version/Makefile"
cp -r "$here/module" "$work"
make -s -C "$tools/usr/src/linux-headers-$version" M="$work/module" CROSS_COMPILE="$triplet-" CONFIG_DEBUG_INFO_BTF_MODULES= modules

# The initrd loads every module, and mounts the disk.
[[ -d $tools/lib/modules ]] || { mkdir -p "$tools/lib" && ln -s ../usr/lib/modules "$tools/lib"; }
cp "$work/module/tofbridge.ko" "$tools/lib/modules/$version"
depmod -b "$tools" "$version"
initrd=$work/initrd
mkdir -p "$initrd"/{dev,root}
cp "$(find "$tools" -type f -path '*bin/busybox')" "$initrd"
echo '#!/busybox sh' >"$initrd/init"
modprobe -d "$tools" -S "$version" --show-depends -a virtio_{pci,mmio,blk,console} virtio-rng crc32c_generic ext4 i2c-dev tofbridge |
  awk '/^insmod/ && !seen[$2]++ { print $2 }' | while read -r module; do
  xz -dcf "$module" >"$initrd/$(basename "$module" .xz)"
  echo "/busybox insmod /$(basename "$module" .xz)" >>"$initrd/init"
done
cat >>"$initrd/init" <<'INIT'
/busybox mount -t devtmpfs dev /dev
until [ -e /dev/vda ]; do /busybox sleep 0.1; done
/busybox mount -t ext4 /dev/vda /root
exec /busybox switch_root /root /usr/lib/systemd/systemd
INIT
chmod +x "$initrd/init"
(cd "$initrd" && find . | cpio -o -H newc --quiet) >"$target/initrd"
rm -rf "$work"
