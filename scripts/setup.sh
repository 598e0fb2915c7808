# The set-up that the other scripts share: Debian packages and the build folder. They source it.
# shellcheck shell=bash disable=SC2034

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath -m "${REPRISE_BUILD_DIR:-$root/build}")

build_packages=(
  g++ cmake ninja-build ccache pkg-config python3 libvulkan-dev libflatbuffers-dev flatbuffers-compiler libzstd-dev
  libxxhash-dev glslang-tools spirv-headers libcli11-dev libfmt-dev nlohmann-json3-dev libpng-dev libxcb1-dev
  llvm-19-dev spirv-tools libx11-xcb-dev libxcb-shm0-dev libwayland-dev libdw-dev libxcb-xinput-dev libxkbcommon-dev
  libimgui-dev libstb-dev libglfw3-dev libfontconfig-dev libfreetype-dev
)
run_packages=(mesa-vulkan-drivers xvfb xauth fonts-dejavu-core)
# What it takes to configure and build with REPRISE_TESTS on.
test_build_packages=(libgtest-dev libgmock-dev libx11-dev)
bench_packages=(gfxreconstruct vulkan-validationlayers vulkan-tools supertuxkart glmark2-x11 libgl1-mesa-dri libglx-mesa0 libgl1)
test_packages=(zstd xdotool xclip vkd3d-demos ffmpeg openarena weston gdb mesa-utils chromium-common
  man-db desktop-file-utils)
packaging_packages=(dpkg-dev file)
fuzz_packages=(clang libclang-rt-dev llvm)
lint_packages=(clang-format clang-tidy flake8 mypy)

say() {
  echo "== $*" >&2
}

fail() {
  echo "${0##*/}: $*" >&2
  exit 2
}

is_installed() {
  dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -x installed >/dev/null
}

# Installs those of the named packages that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    say "This system has no apt-get. Going on, in the hope that it has what Debian calls: $*"
    return
  fi

  local package missing=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  local as_root=()
  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "there is no sudo. As root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi

  say "Installing${as_root[*]:+ with sudo}: ${missing[*]}"
  # One unreachable source fails the update, although the others may have all that is needed.
  "${as_root[@]}" apt-get update -qq || say "apt-get update failed; trying with the lists at hand"
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" ||
    fail "apt-get could not install: ${missing[*]}"
}

# Takes CMake options. A folder that exists keeps its generator and its other options.
configure() {
  local generator=()
  [[ -f $build/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S "$root" -B "$build" "${generator[@]}" --log-level=WARNING "$@" >&2
}

# A new folder leaves the tests out, since they need more packages. scripts/test turns them on.
configure_product() {
  if [[ -f $build/CMakeCache.txt ]]; then
    configure
  else
    configure -DREPRISE_TESTS=OFF
  fi
}

build_targets() {
  say "Building $* in $build"
  cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "$@" >&2
}
