#!/usr/bin/env bash
# Uses every command, flag, exit status and JSON key of release 1.0.0, as a script of that time would.
# Usage: program.sh PROGRAM
set -Eeuo pipefail
trap 'echo "broken promise at line $LINENO (from ${BASH_LINENO[*]}): $BASH_COMMAND" >&2' ERR

program=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
mkdir bin spill set
ln -s "$program" bin/ssszip
ln -s "$program" bin/alz
PATH=$folder/bin:$PATH

# exits STATUS COMMAND...
exits() {
  local status=0
  "${@:2}" >stdout 2>stderr || status=$?
  [[ $status == "$1" ]]
}
# prints TEXT COMMAND...
prints() {
  "${@:2}" >stdout
  [[ $(<stdout) == "$1" ]]
}
# has_keys 'KEY:VALUE_PATTERN'..., of the JSON that the last command printed.
has_keys() {
  local pair
  for pair; do
    grep -Eq "\"${pair%%:*}\": ?${pair#*:} ?[],}]" stdout || { echo "no $pair" >&2 && false; }
  done
}
restores() { ssszip -dc "$1" | cmp - a.fa; }
number='[0-9][-+.e0-9]*'
string='"[^"]+"'

printf '>one first\nGATTACA\nGATT\n>two\nCCGGAA\n' >a.fa
printf '>two\nTTTT\n' >set/b.fa
printf 'abababc' >text
common=('-T 1' '-t 2' '--threads 0' '--memory 32M' '--memory=1GiB' '--temp-dir spill'
  '--max-output 1k' '--max-output 1T' -q --quiet -v --verbose)
tuning=(-{1..9} --fast --best '-e auto' '-e bwt' '--backend zstd' '--backend none'
  '--format auto' '--format fasta' '--format raw' '--tau 8' '--tau 65536' --verify)

# One file, with and without the command.
for command in compress ''; do
  read -ra compress <<<"ssszip $command"
  read -ra decompress <<<"ssszip ${command:+de}${command:--d}"
  cp a.fa c.fa
  "${compress[@]}" c.fa
  [[ -e c.fa ]]
  restores c.fa.sssz
  exits 1 "${compress[@]}" c.fa
  for force in -f --force; do
    for keep in -k --keep; do
      "${compress[@]}" $force $keep c.fa
      "${decompress[@]}" $force $keep c.fa.sssz
      [[ -e c.fa && -e c.fa.sssz ]]
    done
  done
  "${compress[@]}" -f --rm c.fa
  [[ ! -e c.fa ]]
  "${decompress[@]}" --rm c.fa.sssz
  [[ ! -e c.fa.sssz ]]
  cmp a.fa c.fa
  for output in -o --output; do
    "${compress[@]}" a.fa $output named
    "${decompress[@]}" named $output back
    cmp a.fa back
    rm named back
  done
  for stdout in -c --stdout --to-stdout; do
    "${compress[@]}" $stdout a.fa | "${decompress[@]}" $stdout - | cmp - a.fa
  done
  "${compress[@]}" <a.fa | "${decompress[@]}" | cmp - c.fa
  for flags in "${tuning[@]}" "${common[@]}"; do
    read -ra flags <<<"$flags"
    "${compress[@]}" -f "${flags[@]}" a.fa
    restores a.fa.sssz
  done
  # A build without libbsc knows the flag, and fails.
  exits 0 "${compress[@]}" -e bsc -c a.fa || exits 1 "${compress[@]}" -e bsc -c a.fa
done

# The habits of gzip and zstd.
for flag in -z --compress -n --no-name --ultra --check --no-progress --long --long=31 -19 -9k -T0; do
  ssszip $flag -c a.fa | restores -
done
for flag in -d --decompress --uncompress; do ssszip $flag -c a.fa.sssz | cmp - a.fa; done
for flag in -t -tv --test test; do prints '' ssszip $flag a.fa.sssz; done
for flag in -l --list info; do ssszip $flag a.fa.sssz | grep -c a.fa.sssz; done
ssszip -q decompress -c a.fa.sssz | cmp - a.fa
cp a.fa test
ssszip -- test
restores test.sssz
rm test
tar -I ssszip -cf a.tar.sssz a.fa
tar -I ssszip -xOf a.tar.sssz | cmp - a.fa
exits 0 ssszip -q -f a.fa
[[ ! -s stderr ]]

# Many files.
ssszip create all.sssz a.fa
exits 1 ssszip create all.sssz a.fa
echo a.fa >list.txt
ssszip create --force all.sssz --files-from list.txt
for flags in "${tuning[@]}" "${common[@]}"; do
  read -ra flags <<<"$flags"
  ssszip create -f "${flags[@]}" all.sssz a.fa
  ssszip append "${flags[@]}" all.sssz set
done
ssszip create -f all.sssz a.fa
echo set/b.fa | ssszip append all.sssz --files-from -
cat a.fa set/b.fa >both

ssszip extract all.sssz -C out
cat out/a.fa out/set/b.fa | cmp - both
exits 1 ssszip extract all.sssz -C out
ssszip extract all.sssz a.fa --directory out -f
(cd out && ssszip extract ../all.sssz set --force)
ssszip extract all.sssz -c | cmp - both
ssszip extract all.sssz --stdout set/b.fa | cmp - set/b.fa
prints $'>one:7-9\nAGA\n>one\nGATTACAGATT' ssszip get all.sssz one:7-9 one
prints $'>two\nTTTT' ssszip get all.sssz two --file set/b.fa
prints one ssszip get all.sssz --bytes 1:3
prints two ssszip get all.sssz --bytes 1:3 --file set/b.fa
ssszip list all.sssz >stdout
grep -q set/b.fa stdout
prints $'one\t11\ta.fa\ntwo\t6\ta.fa\ntwo\t4\tset/b.fa' ssszip list --records all.sssz

ssszip list --json all.sssz >stdout
has_keys 'files:\[.*\]' 'name:"set/b.fa"' offset:36 size:10
ssszip list --json --records all.sssz >stdout
has_keys 'files:\[.*\]' 'records:\[.*\]' 'name:"one"' length:11 'file:"a.fa"'
ssszip create -f -3 --tau 64 all.sssz a.fa set
ssszip info --json all.sssz >stdout
has_keys 'file:"all.sssz"' "format_version:$number" original_size:46 "ratio:$number" level:3 tau:64 \
  "compressed_size:$(($(wc -c <all.sssz)))" members:1 files:2 "frames:$number" "phrases:$number" \
  'streams:\[.*\]' "name:$string" "backend:$string" "size:$number"

# Factorization.
for mode in approx exact sa; do
  ssszip factorize text --mode $mode --json >stdout
  has_keys "mode:\"$mode\"" n:7 "phrases:$number" "seconds:$number" "peak_memory:$number"
done
prints $'97\t0\n98\t0\n0\t4\n99\t0' ssszip factorize text --mode exact --output-format tsv -o -
for flags in -f '--force --low-memory' '-f --tau 8' '-f -T 1' '-f -t 1' '-f --threads 1' -fq \
  '-f --quiet' '-f --output-format binary'; do
  read -ra flags <<<"$flags"
  ssszip factorize "${flags[@]}" --output phrases <text
  prints abababc ssszip expand phrases
done
ssszip expand -o back <phrases
ssszip expand phrases -f --output back
ssszip expand phrases --force -o back
cmp back text

for flags in "${common[@]}"; do
  for command in 'decompress -c all.sssz' 'test all.sssz' 'info all.sssz' 'list all.sssz' \
    'extract -c all.sssz' 'get all.sssz one' 'expand phrases'; do
    read -ra words <<<"$command $flags"
    exits 0 ssszip "${words[@]}"
  done
done

# Standing in for alz.
for flags in '' '-s 5' '--sampling 5' '-l 16' '--len 16' '-w 64M' '--window 64Mi' --collapse-gaps; do
  read -ra flags <<<"a.fa $flags"
  OMP_NUM_THREADS=1 alz "${flags[@]}" >stdout
  grep -Eq '^n=36, z=[0-9]+, nout=[0-9]+, t=[0-9]+, m=[0-9]+$' stdout
  ssszip alz -d a.fa.alz
  cmp a.fa.alz.dec a.fa
done
for prefix in -p --prefix; do
  alz a.fa $prefix 4 -o short.alz
  alz --decompress short.alz --out short
  [[ $(<short) == '>one' ]]
done
restores a.fa.alz

for words in -h --help -V --version help man 'help get' 'compress -h' 'compress --help' \
  'completions '{bash,zsh,fish,elvish,powershell}; do
  read -ra words <<<"$words"
  exits 0 ssszip "${words[@]}"
  grep -q ssszip stdout
done

# Exit statuses. One bad file does not stop the others.
exits 1 ssszip compress missing text
grep -q missing stderr
[[ -e text.sssz ]]
exits 1 ssszip test a.fa
exits 1 ssszip -dc --max-output 5 a.fa.sssz
exits 1 ssszip get all.sssz three
head -c $(($(wc -c <a.fa.sssz) - 1)) a.fa.sssz >cut.sssz
exits 1 ssszip test cut.sssz
exits 2 ssszip --no-such-flag
exits 2 ssszip compress --tau 7 a.fa
exits 2 ssszip compress -c -o named a.fa
exits 2 ssszip get all.sssz
head -c 4000000 /dev/zero | ssszip -1 >zeros.sssz
read_one_byte() { ssszip -dc zeros.sssz | head -c 1; }
exits 141 read_one_byte

# A signal ends the program as that signal. With job control, the shell does not have it ignore INT.
set -m
mkfifo endless
for signal in INT TERM HUP; do
  # What this script was told to ignore, as under nohup, the program ignores too.
  (trap - "$signal" && bash -c "kill -s $signal \$\$") && continue
  ssszip compress -o unfinished <endless &
  exec 3>endless
  head -c 1000000 /dev/zero >&3
  kill -s $signal $!
  exits $((128 + $(kill -l $signal))) wait $!
  exec 3>&-
  [[ ! -e unfinished ]]
done
