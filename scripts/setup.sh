# Shared by the scripts beside it and by .ci/run: installs Debian packages that are missing, and builds.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# The CUDA toolkit is optional and is never installed from here.
build_packages=(
  g++ make ninja-build cmake git
  libcli11-dev nlohmann-json3-dev libtomlplusplus-dev libboost-math-dev
  libpng-dev libjpeg-dev libtiff-dev
  libboost-context-dev libthrust-dev libtrilinos-kokkos-dev libopenmpi-dev openmpi-bin
  libbenchmark-dev libpagmo-dev
)
# shellcheck disable=SC2034
test_packages=(catch2 librandom123-dev qemu-user)
# clang-tidy 22 skips the system's headers, on which 19 spends most of its time.
# shellcheck disable=SC2034
lint_packages=(clang-format-19 clang-tidy-22 libomp-22-dev)

install_packages() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not a Debian system, so nothing is installed. The build uses what it finds of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  echo "Installing: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# python_environment FOLDER REQUIREMENTS: a virtual environment, brought up to date whenever the requirements change.
python_environment() {
  cmp -s "$2" "$1/requirements.txt" && "$1/bin/python" -c '' && return
  install_packages python3 python3-dev python3-venv
  python3 -m venv --clear "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --requirement "$2"
  cp "$2" "$1/requirements.txt"
}

# Where the tools that build and check the Python package are installed.
python_tools=$root/build/python-env
install_python_tools() { python_environment "$python_tools" "$root/python/requirements-dev.txt"; }
# shellcheck disable=SC2034
with_python=(-DSHOAL_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$python_tools/bin/python")

# configure FOLDER [CMAKE ARGUMENT]...: sets up a build folder, keeping the generator of one that exists.
configure() {
  local folder=$1 generator=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  cmake -S "$root" -B "$folder" "${generator[@]}" "$@"
}

# A job a core, but no more than memory allows: the largest files take about 2 GB to compile.
job_count() {
  local cores room
  cores=$(getconf _NPROCESSORS_ONLN)
  room=$(awk '/^MemAvailable:/ { print int($2 / 2000000) }' /proc/meminfo 2>/dev/null || true)
  room=${room:-$cores}
  echo $((room < 1 ? 1 : room < cores ? room : cores))
}
