# Installers for the steps. What they install stays out of the checkout.

TOOLS=${HEARTH_CI_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/hearth-ci}
mkdir -p "$TOOLS/bin"
export PATH="$TOOLS/bin:$PATH"
export CGO_ENABLED=0 # one setting throughout, so that nothing is compiled twice

# need_debian PACKAGE... installs the Debian packages that are missing.
need_debian() {
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${Status}' "$package" 2>/dev/null) == *" installed" ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get -o DPkg::Lock::Timeout=600 update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=600 install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# need_go PACKAGE@VERSION installs a Go program on PATH.
need_go() {
  local stamp="$TOOLS/${1//\//_}"
  [[ -e $stamp ]] || { GOBIN="$TOOLS/bin" go install "$1" && touch "$stamp"; }
}

# need_python NAME REQUIREMENT... fills the virtual environment $TOOLS/NAME.
need_python() {
  local environment="$TOOLS/$1"
  shift
  [[ -x $environment/bin/pip ]] || python3 -m venv "$environment"
  "$environment/bin/pip" install --quiet --disable-pip-version-check "$@"
}

# The build machines' Go proxy does not serve gonb, and must not be asked for it.
export HEARTH_SKIP_GONB=1
