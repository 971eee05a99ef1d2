# shellcheck shell=bash
# Installing Debian packages. Sourced by the scripts beside it, once they are at the root of the tree.

say() {
    printf '%s\n' "${0##*/}: $*" >&2
}

# What building and mounting need, one package a line.
build_packages() {
    printf '%s\n' gcc libc6-dev fuse3
    sed -n '/^Build-Depends:/,/^[A-Z]/s/^ \([^ ,]*\).*/\1/p' tools/debian/control | grep -v debhelper
}

# What tests/arm64/run needs. The compiler's package without a version would remove gcc-multilib.
arm64_packages() {
    printf '%s\n' "gcc-$(gcc -dumpversion)-aarch64-linux-gnu" qemu-user
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Ubuntu's needrestart would restart services after an install.
apt_get() {
    as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
        apt-get --quiet=2 --option DPkg::Lock::Timeout=300 --option Dpkg::Use-Pty=0 "$@" </dev/null >/dev/null
}

# Install those of the packages that are missing. Recommendations stay out, since they bring daemons.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        say "there is no apt-get here, so nothing is installed; docs/install.md lists what is needed"
        return 0
    fi
    local package missing=()
    for package; do
        dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)) && ! { command -v sudo >/dev/null && sudo true; }; then
        say "cannot install without root; ask an administrator to run: apt-get install ${missing[*]}"
        return 1
    fi
    say "installing ${missing[*]}"
    # One unreachable third-party source fails the update, and need not stop the install.
    apt_get update || true
    apt_get install --no-install-recommends "${missing[@]}"
}
