# Sourced by the other scripts. All that they install goes under .work/, or under $PM_RELIABILITY_WORK.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=${PM_RELIABILITY_WORK:-$root/.work}
mkdir -p "$work"
touch "$work/COLCON_IGNORE"

say() { echo "$*" >&2; }

# logged FILE COMMAND...: run quietly, and show the output only on failure.
logged() {
  local file=$1
  shift
  "$@" >"$file" 2>&1 || { tail -n 40 "$file" >&2; say "That failed; the whole output is in $file"; return 1; }
}

# need_commands COMMAND:DEBIAN_PACKAGE...: install what is missing if we are root on Debian or Ubuntu, else say what.
need_commands() {
  local pair missing=()
  for pair in "$@"; do command -v "${pair%%:*}" >/dev/null || missing+=(${pair#*:}); done
  [ ${#missing[@]} -eq 0 ] && return
  if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    say "Installing ${missing[*]} ..."
    logged "$work/apt.log" apt-get update
    DEBIAN_FRONTEND=noninteractive logged "$work/apt.log" apt-get install -y --no-install-recommends "${missing[@]}"
  else
    say "Some tools are missing. On Debian: sudo apt-get install ${missing[*]}"
    return 1
  fi
}

# install_into VENV PIP_ARGUMENT...: uv is much quicker, but only pip knows of a system's packages and pip.conf.
install_into() {
  local venv=$1
  shift
  if ! grep -q "system-site-packages = true" "$venv/pyvenv.cfg"; then
    "$venv/bin/python" -m pip install uv &&
      UV_COMPILE_BYTECODE=${UV_COMPILE_BYTECODE:-1} "$venv/bin/uv" pip install --python "$venv/bin/python" "$@" && return
  fi
  "$venv/bin/python" -m pip install "$@"
}

# make_venv VENV "VENV_OPTIONS" PIP_ARGUMENT...: do nothing if the same was installed there before.
make_venv() {
  local venv=$1 options=$2 python=${PYTHON:-python3} wanted
  shift 2
  wanted=$({ "$python" -V; echo "$venv $*"; cat "$root"/scripts/requirements/*.txt "$root/setup.py"; } | cksum)
  [ "$(cat "$venv/installed" 2>/dev/null)" = "$wanted" ] && return
  say "Installing Python packages into $venv ..."
  "$python" -m venv --clear $options "$venv"
  logged "$venv/install.log" install_into "$venv" "$@"
  echo "$wanted" >"$venv/installed"
}

# make_old_numpy_venv VENV "VENV_OPTIONS" PIP_ARGUMENT...: also install run.txt, where the arguments pin NumPy.
# pyulog asks for a newer NumPy than it needs, so it is installed without its dependencies.
make_old_numpy_venv() {
  local venv=$1 requirements=$root/scripts/requirements/run.txt
  grep -v ^pyulog "$requirements" >"$venv-requirements.txt"
  make_venv "$@" -r "$venv-requirements.txt"
  [ -e "$venv/has-pyulog" ] && return
  logged "$venv/pyulog.log" "$venv/bin/python" -m pip install --no-deps "$(grep ^pyulog "$requirements")"
  touch "$venv/has-pyulog"
}

# find_python VERSION: print the path of that Python (such as 3.10), from the PATH, pyenv or uv.
find_python() {
  local candidate
  for candidate in "python$1" $(pyenv whence --path "python$1" 2>/dev/null) "$(uv python find "$1" 2>/dev/null)"; do
    "$candidate" -c "import ensurepip, sys; print(sys.executable)" 2>/dev/null && return
  done
  say "Python $1 is needed, with its venv module. Install it with your package manager, pyenv or uv."
  return 1
}

# Keep DDS on this machine, in a domain that nothing else is likely to use.
isolate_ros() {
  export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
  export ROS_DOMAIN_ID=${PM_RELIABILITY_DOMAIN:-$((20 + RANDOM % 80))}
  if [ "${ROS_DISTRO:-}" = humble ]; then export ROS_LOCALHOST_ONLY=1; fi
}
