# shellcheck shell=bash
# Sourced by the scripts beside it: installs what Debian 12 lacks, configures and builds.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
build=$root/build${KERF_DEBUG:+-debug}

# install_packages PACKAGE... installs those that are missing, and needs root only then.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This system has no apt. Assuming that it has the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "${missing[@]}"
}

# install_with_build_packages [PACKAGE...] installs these and all that the program needs.
install_with_build_packages() {
  install_packages "$@" g++ cmake ninja-build ccache openmpi-bin libdeal.ii-dev libp4est-dev \
    libopenblas0-serial libboost-dev nlohmann-json3-dev \
    libmumps-dev libmuparser-dev zlib1g-dev libpng-dev libtiff-dev
}

# install_python_packages FOLDER PACKAGE... makes a virtual environment of exactly these.
install_python_packages() {
  local environment=$1
  shift
  [[ $(cat "$environment/installed" 2>/dev/null) != "$*" ]] || return 0
  install_packages python3-venv
  /usr/bin/python3 -m venv --clear "$environment"
  "$environment/bin/pip" install --quiet "$@"
  echo "$*" >"$environment/installed"
}

# configure [CMAKE OPTION...] prints only warnings and errors.
configure() {
  [[ -f $build/CMakeCache.txt ]] ||
    set -- -G Ninja -DCMAKE_UNITY_BUILD=ON ${KERF_DEBUG:+-DCMAKE_BUILD_TYPE=Debug} "$@"
  cmake -S "$root" -B "$build" --log-level=WARNING ${KERF_WERROR:+"-DKERF_WERROR=$KERF_WERROR"} \
    "$@" >/dev/null
}

# configure_with_tests [PACKAGE...] first installs these and all that the tests need to compile.
configure_with_tests() {
  install_with_build_packages "$@" libgtest-dev libgmock-dev
  configure -DKERF_TESTS=ON
}

# Prints KERF_JOBS, or else one job per core as far as each has the 2 GB that deal.II may take.
n_jobs() {
  local by_memory
  by_memory=$(awk '/^MemAvailable/ { print int($2 / 2e6) }' /proc/meminfo)
  echo "${KERF_JOBS:-$((by_memory < 1 ? 1 : by_memory < $(nproc) ? by_memory : $(nproc)))}"
}

build_target() {
  cmake --build "$build" --parallel "$(n_jobs)" --target "$1"
}

# Installs and builds the program and its plugins, and leaves stdout to the program.
build_program() {
  install_with_build_packages
  [[ -f $build/build.ninja || -f $build/Makefile ]] || configure -DKERF_TESTS=OFF
  build_target kerf_with_plugins
} >&2
