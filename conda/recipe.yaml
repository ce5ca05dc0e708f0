# The conda packages of this checkout, for rattler-build. scripts/check-conda builds and tries them.
context:
  version: "2.1.0"

recipe:
  name: ssszip
  version: ${{ version }}

source:
  path: ..

build:
  number: 0
  skip: win

outputs:
  - package:
      name: ssszip
    build:
      script: bash conda/build.sh command
    requirements:
      build:
        - ${{ compiler("c") }}
        - ${{ compiler("rust") }}
        - ${{ stdlib("c") }}
    tests:
      - script:
          - test "$(ssszip --version)" = "ssszip ${{ version }}"
          - test "$(echo GATTACA | ssszip | ssszip -d)" = GATTACA
    about:
      summary: Compressor for highly repetitive data, such as genome collections, with random access

  - package:
      name: python-ssszip
    build:
      script: bash conda/build.sh python
      python:
        # It uses the stable ABI, so one package serves every Python from 3.11 on.
        version_independent: true
    requirements:
      build:
        - ${{ compiler("c") }}
        - ${{ compiler("rust") }}
        - ${{ stdlib("c") }}
      host:
        - python 3.11.*
        - python-abi3 3.11.*
        - maturin >=1.9,<2
        - pip
      run:
        - python >=3.11
        - ${{ pin_subpackage("ssszip", exact=True) }}
    tests:
      - python:
          imports: [ssszip]
    about:
      summary: The Python package of ssszip, a compressor for highly repetitive data

  - package:
      name: libssszip
    build:
      script: bash conda/build.sh library
    requirements:
      build:
        - ${{ compiler("c") }}
        - ${{ compiler("rust") }}
        - ${{ stdlib("c") }}
      run_exports:
        - ${{ pin_subpackage("libssszip", upper_bound="x") }}
    tests:
      - package_contents:
          include: [ssszip.h]
          lib: [ssszip]
          files: [lib/pkgconfig/ssszip.pc]
    about:
      summary: The C library that reads the files and sequences of ssszip archives

about:
  license: MIT
  license_file:
    - LICENSE
    - crate-licenses/
