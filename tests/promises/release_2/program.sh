#!/usr/bin/env bash
# Uses every command, flag, exit status, column and JSON key that release 2.0.0 added, as a script
# of that time would.
# Usage: program.sh PROGRAM
set -Eeuo pipefail
trap 'echo "broken promise at line $LINENO (from ${BASH_LINENO[*]}): $BASH_COMMAND" >&2' ERR

program=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
mkdir bin spill set
ln -s "$program" bin/ssszip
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
# info_has ARCHIVE 'KEY:VALUE_PATTERN'...
info_has() {
  ssszip info --json "$1" >stdout
  has_keys "${@:2}"
}
# holds ARCHIVE FILE...
holds() { ssszip -qdc "$1" | cmp - <(cat "${@:2}"); }
# zero FILE OFFSET LENGTH
zero() { dd if=/dev/zero of="$1" bs=1 seek="$2" count="$3" conv=notrunc 2>/dev/null; }
size_of() { echo $(($(wc -c <"$1"))); }

printf '>one first\nGATTACA\nGATT\n>two\nCCGGAA\n' >a.fa
printf '>two\nTTTT\n' >set/b.fa
printf 123456789 >digits
printf '%s\n' 'LOCUS       CHR1                       7 bp    DNA     linear   BCT 01-JAN-2020' \
  'DEFINITION  A genome.' 'ACCESSION   ZZ000001' 'VERSION     ZZ000001.3' 'ORIGIN' \
  '        1 gattaca' // >c.gb
awk 'BEGIN { for (n = 1; n <= 3000; n++) print n * n }' >squares
common=('-T 1' '-t 2' '--threads 0' '--memory 1.5G' '--temp-dir spill' '--max-output 0.5M' -q
  --quiet -v --verbose '--base digits' '--patch-from digits')
new_tuning=('--format '{genbank,embl,gff,gtf,protein} --protect --protect={1,10%,100})
tuning=(-{1..9} --fast --best '-e auto' '-e bwt' '--backend zstd' '--backend none'
  '--format '{auto,fasta,raw} '--tau 8' "${new_tuning[@]}")

# The new flags of the commands that 1.0.0 had.
for flags in "${new_tuning[@]}"; do
  read -ra flags <<<"$flags"
  ssszip -c "${flags[@]}" a.fa | holds - a.fa
  ssszip compress -c "${flags[@]}" a.fa | holds - a.fa
  ssszip create -f "${flags[@]}" all.sssz a.fa
  ssszip append "${flags[@]}" all.sssz set
  holds all.sssz a.fa set/b.fa
done

# Base files.
for flag in --base --patch-from; do
  ssszip -f $flag digits $flag=set/b.fa a.fa
  ssszip -dc $flag digits $flag set/b.fa a.fa.sssz | cmp - a.fa
  ssszip compress -f $flag digits a.fa
  ssszip create -f $flag digits based.sssz a.fa
  ssszip append $flag digits based.sssz set
  for command in 'decompress -c' test info list 'extract -c' 'get --bytes 0:4'; do
    read -ra words <<<"$command"
    exits 0 ssszip "${words[@]}" based.sssz $flag digits
  done
done
exits 1 ssszip -dc a.fa.sssz
[[ ! -s stdout ]]
info_has a.fa.sssz 'bases:\[.*\]' 'name:"digits"' size:9 'crc64:"ae8b14860a799888"' parity:null \
  unfinished_append:false 'lane:("[^"]+"|null)'
ssszip repack based.sssz --base digits
holds based.sssz a.fa set/b.fa

# Inputs.
ssszip create -f all.sssz - <a.fa
ssszip append all.sssz - --stdin-name piped.fa <set/b.fa
prints $'stdin\t36\npiped.fa\t10' ssszip list all.sssz
ssszip create -f all.sssz --stdin-name piped.fa - <a.fa
prints $'piped.fa\t36' ssszip list all.sssz
echo a.fa >first.txt
echo set >second.txt
ssszip create -f all.sssz --files-from first.txt --files-from second.txt
holds all.sssz a.fa set/b.fa
exits 1 ssszip create -f all.sssz missing a.fa --keep-going
exits 1 ssszip append all.sssz missing set --keep-going
grep -q missing stderr
holds all.sssz a.fa set/b.fa

# Replacing, removing and repacking.
exits 1 ssszip append all.sssz a.fa
ssszip append --replace all.sssz a.fa
holds all.sssz set/b.fa a.fa
for flags in '' "${tuning[@]}" "${common[@]}"; do
  read -ra words <<<"changed.sssz $flags"
  cp all.sssz changed.sssz
  ssszip remove "${words[@]}" set
  ssszip repack "${words[@]}"
  holds changed.sssz a.fa
done
exits 1 ssszip remove changed.sssz missing
exits 1 ssszip remove changed.sssz a.fa
ssszip repack -2 all.sssz -o copy.sssz --verify
info_has copy.sssz level:2 members:1 files:2
exits 1 ssszip repack all.sssz --output copy.sssz
for force in -f --force; do ssszip repack all.sssz $force --output copy.sssz; done
ssszip repack all.sssz -o - | holds - set/b.fa a.fa

# Shards.
ssszip create 0.sssz a.fa
ssszip create 1.sssz set --continue-from 0.sssz
ssszip create 2.sssz c.gb --continue-from 0.sssz
exits 1 ssszip test 1.sssz
cat 0.sssz 1.sssz 2.sssz >all.sssz
holds all.sssz a.fa set/b.fa c.gb

# The columns and keys of `list`.
prints $'a.fa\t36\nset/b.fa\t10\nc.gb\t'"$(size_of c.gb)" ssszip list all.sssz
prints $'a.fa\t36\nset/b.fa\t10' ssszip list all.sssz --file 'a.*' --file set
prints $'CHR1\t7\tc.gb' ssszip list --records all.sssz --file c.gb
ssszip list --records --json all.sssz >stdout
has_keys 'name:"CHR1"' 'accession:"ZZ000001.3"'
tar --format=ustar -cf both.tar a.fa set/b.fa
ssszip create tar.sssz both.tar
prints $'a.fa\t36\tboth.tar\nset/b.fa\t10\tboth.tar' ssszip list --members tar.sssz
ssszip list --members --json tar.sssz >stdout
has_keys 'members:\[.*\]' 'name:"a.fa"' offset:512 size:36 'file:"both.tar"'
# More columns may follow for a record in a tar.
ssszip list --records tar.sssz --file set/b.fa >records
prints $'two\t4\tboth.tar' cut -f 1-3 records

# Regions.
get() { ssszip get all.sssz "$@"; }
prints $'>two\nTTTT' ssszip get tar.sssz two --file set/b.fa
prints $'>ZZ000001.3:2-4\nATT\n>CHR1\nGATTACA' get ZZ000001.3:2-4 CHR1
prints $'>one:1e1\nTT\n>{one}:1-2\nGA' get one:1e1 '{one}:1-2'
prints $'>two\nTTTT\n>CHR1\nGATTACA' get two CHR1 --file '*b.fa' --file c.gb
prints $'>a.fa:two\nCCGGAA\n>set/b.fa:two\nTTTT' get --each two
prints onefirst get --bytes 1:3 --bytes 5:5
echo one:1-2 >regions
for flag in -r --region-file; do prints $'>one:1-2\nGA\n>one:3-4\nTT' get one:3-4 $flag regions; done
printf 'one\t0\t4\none\t0\t4\tgene\t0\t-\n' >intervals.bed
prints $'>one:1-4\nGATT\n>one:1-4/rc\nAATC' get --bed intervals.bed
for flag in -i --reverse-complement; do prints $'>one:1-4/rc\nAATC' get $flag one:1-4; done
for pair in rc=/rc no= 'sign=(-)' custom,_f,_r=_r; do
  prints ">one:1-4${pair#*=}"$'\nAATC' get -i --mark-strand "${pair%=*}" one:1-4
done
for flag in -n --length; do prints $'>one\nGATTACAG\nATT' get $flag 8 one; done
prints $'>one\nGATTACAGATT' get -n 0 one
prints $'>one:1-2 first\nGA' get --full-header one:1-2
get one:1-2 -o region.fa
exits 1 get one:3-4 --output region.fa
for force in -f --force; do get one:3-4 $force --output region.fa; done
prints $'>one:3-4\nTT' cat region.fa
exits 1 get three one:1-2
[[ $(<stdout) == $'>one:1-2\nGA' ]]

# Extracting by pattern, and as gzip.
ssszip extract -c all.sssz '*.gb' | cmp - c.gb
ssszip extract --gzip all.sssz -C packed
ssszip extract --gzip -c all.sssz set >b.fa.gz
ssszip create unpacked.sssz packed/a.fa.gz b.fa.gz
prints $'packed/a.fa\t36\nb.fa\t10' ssszip list unpacked.sssz
holds unpacked.sssz a.fa set/b.fa

# Parity and repair.
ssszip create -e none plain.sssz a.fa
ssszip append -e none plain.sssz squares
for pair in :5 --protect:5 --percent:5 --protect=20:20 --percent=10:10; do
  read -ra words <<<"protect ${pair%:*} sound.sssz copy.sssz"
  cp plain.sssz sound.sssz
  ssszip "${words[@]}"
  info_has sound.sssz 'parity:\{.*\}' "percent:${pair#*:}" 'longest_burst:[0-9]+' \
    "size:$(($(size_of sound.sssz) - $(size_of plain.sssz)))"
done
cp sound.sssz damaged.sssz
zero damaged.sssz 5000 500
exits 1 ssszip test damaged.sssz
ssszip repair damaged.sssz -o mended.sssz
cmp mended.sssz sound.sssz
exits 1 ssszip repair damaged.sssz --output mended.sssz
ssszip repair damaged.sssz --force --output mended.sssz
for flags in "${common[@]}"; do
  read -ra flags <<<"$flags"
  ssszip protect "${flags[@]}" copy.sssz
  ssszip repair -f "${flags[@]}" copy.sssz -o mended.sssz
done
cp plain.sssz first.sssz
cp plain.sssz second.sssz
zero first.sssz 20000 500
zero second.sssz 9000 500
exits 1 ssszip repair first.sssz -o never.sssz
[[ ! -e never.sssz ]]
ssszip repair -f first.sssz second.sssz -o mended.sssz
cmp mended.sssz plain.sssz

# Salvage exits with 1 for a damaged archive, even if nothing is lost.
for command in 'decompress -c' -dc 'extract -c'; do
  read -ra words <<<"$command --salvage"
  exits 0 ssszip "${words[@]}" sound.sssz
  cat a.fa squares | cmp - stdout
  exits 1 ssszip "${words[@]}" damaged.sssz
  cat a.fa squares | cmp - stdout
done
exits 1 ssszip extract --salvage first.sssz -C saved
grep -q '^lost: squares: ' stderr
cmp saved/a.fa a.fa
[[ -e saved/squares.partial && ! -e saved/squares ]]

for command in remove repack protect repair; do
  exits 0 ssszip $command --help
  exits 2 ssszip $command
done
exits 2 ssszip repair damaged.sssz
exits 2 ssszip --protect=101 a.fa
exits 2 ssszip get all.sssz one --mark-strand other

# More signals end the program as that signal. With job control, the shell does not ignore QUIT.
set -m
ulimit -c 0
mkfifo endless
for signal in QUIT USR1 USR2 ALRM XCPU; do
  # What this script was told to ignore, the program ignores too.
  (trap - "$signal" && bash -c "kill -s $signal \$\$") && continue
  ssszip compress -o unfinished <endless &
  exec 3>endless
  head -c 1000000 /dev/zero >&3
  kill -s $signal $!
  exits $((128 + $(kill -l $signal))) wait $!
  exec 3>&-
  [[ ! -e unfinished ]]
done
