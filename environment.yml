# The course for conda and Binder. Conda supplies Python, and pip the same pinned packages as start.py.
name: harvesting-three-species
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .
