#!/usr/bin/env bash
# Builds one package of recipe.yaml into PREFIX. rattler-build runs this at the top of the source.
#
#   conda/build.sh command | python | library
set -euo pipefail

# Conda's compiler package names the target even where it is this machine. Cargo would then put
# its results into another folder than the one in which capi/install looks.
unset CARGO_BUILD_TARGET

# bundle_licences FOLDER: the crates that the one in FOLDER uses are linked in, so the package
# carries a list of them, and the licence files that they come with.
bundle_licences() {
  local name version _ file
  mkdir -p crate-licenses
  cargo tree --locked --manifest-path "$1/Cargo.toml" --edges normal,no-proc-macro --prefix none \
    --no-dedupe --format '{p} {l}' | grep -v '^ssszip' | sort -u >crate-licenses/list.txt
  while read -r name version _; do
    for file in "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$name-${version#v}"/{LICEN,COPY}*; do
      [[ ! -f $file ]] || cp "$file" "crate-licenses/$name-$version-${file##*/}"
    done
  done <crate-licenses/list.txt
}

case $1 in
  command)
    bundle_licences .
    cargo install --locked --no-track --profile release-lto --path . --root "$PREFIX"
    # print_to FILE ARGUMENTS... keeps what the program prints, under PREFIX/share.
    print_to() {
      mkdir -p "$(dirname "$PREFIX/share/$1")"
      "$PREFIX/bin/ssszip" "${@:2}" >"$PREFIX/share/$1"
    }
    print_to man/man1/ssszip.1 man
    print_to bash-completion/completions/ssszip completions bash
    print_to zsh/site-functions/_ssszip completions zsh
    print_to fish/vendor_completions.d/ssszip.fish completions fish
    ;;
  python)
    bundle_licences python
    MATURIN_PEP517_ARGS=--locked "$PYTHON" -m pip install --no-deps --no-build-isolation ./python
    # The command comes from the package ssszip, which starts faster without Python.
    rm "$PREFIX/bin/ssszip"
    ;;
  library)
    bundle_licences capi
    capi/install "$PREFIX"
    # By the custom of conda, programs link to the shared library.
    rm "$PREFIX/lib/libssszip.a"
    ;;
  *)
    echo "usage: conda/build.sh command | python | library" >&2
    exit 2
    ;;
esac
