# shellcheck shell=bash
# Sourced by the comparison NAME. It builds the Python package, and installs the libraries of NAME.txt into $peers.
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
source "$here/../../scripts/setup.sh"
name=$(basename "$0")
peers=$root/build/${name//_/-}
{
  install_packages g++ make ninja-build cmake
  install_python_tools
  python_environment "$peers" "$here/$name.txt"
  configure "$root/build" "${with_python[@]}"
  cmake --build "$root/build" --parallel "$(job_count)" --target shoal_python
} >&2
export PYTHONPATH=$root/build/python OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
