# shellcheck shell=sh
# Installs what the scripts beside this file need. They source it from the repository's root.

say() {
    printf '==> %s\n' "$*" >&2
}

die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

has() {
    command -v "$1" > /dev/null
}

# Takes words of the form PACKAGE:PROOF, where PROOF is a command or a file that the package brings.
install_packages() {
    missing=
    for need in "$@"; do
        proof=${need#*:}
        has "$proof" || [ -e "$proof" ] || missing="$missing ${need%%:*}"
    done
    [ -n "$missing" ] || return 0
    has apt-get || die "install what your system calls these Debian packages:$missing"

    sudo=
    if [ "$(id -u)" -ne 0 ]; then
        has sudo || die "as root, run: apt-get install$missing"
        sudo=sudo
    fi
    say "Installing with ${sudo:+sudo }apt-get:$missing"
    $sudo apt-get update -qq
    # shellcheck disable=SC2086 # The list is meant to be split.
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing
}

# Distributions ship older compilers than kempe needs, so Rust comes from rustup.
install_rust() {
    PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    found=$(cargo --version 2> /dev/null | cut -d ' ' -f 2)
    oldest=$(printf '%s\n' "$needed" "${found:-0}" | sort -V | head -n 1)
    [ "$oldest" != "$needed" ] || return 0

    PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    if ! has rustup; then
        install_packages curl:curl ca-certificates:/etc/ssl/certs/ca-certificates.crt
        say "Installing rustup from https://sh.rustup.rs"
        installer=$(curl --proto '=https' -sSf https://sh.rustup.rs)
        sh -c "$installer" rustup-init -y --no-modify-path --default-toolchain none
    fi
    say "Installing Rust $needed with rustup"
    rustup toolchain install "$needed"
    export RUSTUP_TOOLCHAIN="$needed"
}

# Gives cargo the standard libraries of other targets. A machine with micromamba gets a second Rust
# from conda-forge, inside the build folder, and its own is left as it is.
install_rust_targets() {
    install_rust
    lacking=
    for target in "$@"; do
        [ -d "$(rustc --print target-libdir --target "$target")" ] || lacking="$lacking $target"
    done
    [ -n "$lacking" ] || return 0
    if ! has micromamba; then
        has rustup || die "install Rust's standard library for:$lacking"
        rustup target add "$@"
        return
    fi

    prefix=$(realpath -m "${CARGO_TARGET_DIR:-target}/conda-rust")
    action=create packages=
    [ ! -d "$prefix" ] || action=install
    for target in "$(rustc --print host-tuple)" "$@"; do
        [ -d "$prefix/lib/rustlib/$target" ] || packages="$packages rust-std-$target=1.96"
    done
    if [ -n "$packages" ]; then
        say "Installing with micromamba:$packages"
        # shellcheck disable=SC2086 # The list is meant to be split.
        micromamba $action -qy -p "$prefix" -c conda-forge --no-deps rust=1.96 $packages
    fi
    PATH=$prefix/bin:$PATH
}

prepare_demo() {
    install_packages gcc:cc libc6-dev:/usr/include/stdio.h qemu-user:qemu-riscv64 \
        qemu-system-misc:qemu-system-riscv32 "$@"
    install_rust
}

prepare_tests() {
    prepare_demo make:make lld:ld.lld cmake:cmake ccache:ccache distcc:distccd \
        meson:meson ninja-build:ninja autoconf:autoconf automake:automake libtool:libtoolize \
        gcc-riscv64-linux-gnu:riscv64-linux-gnu-gcc \
        libc6-dev-riscv64-cross:/usr/riscv64-linux-gnu/include/stdio.h \
        csmith:csmith libcsmith-dev:/usr/include/csmith/csmith.h \
        gdb:gdb gdb-multiarch:gdb-multiarch llvm:llvm-dwarfdump \
        chromium:chromium graphviz:dot jq:jq \
        groff-base:groff zsh:zsh fish:fish "$@"
}
