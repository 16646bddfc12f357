site_name: corrcore
site_description: Recover data whose correspondence is lost
use_directory_urls: false  # so that site/index.html opens from the disk

theme:
  name: material
  font: false  # no request leaves the reader's machine
  features: [content.code.copy, navigation.sections, navigation.footer]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}  # tests/test_interface.py checks the parameters
            heading_level: 3
            inherited_members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - index.md
  - app.md
  - Problems:
      - blocks.md
      - blocks-auto.md
      - m3o.md
      - tiles.md
      - regression.md
      - tracking.md
      - rankings.md
      - synchronisation.md
  - Reference:
      - api.md
      - command-line.md
      - reference.md
      - options.md
      - files.md
      - saved-runs.md
      - transport.md
  - Evidence:
      - benchmarks.md
      - papers.md
      - public-data.md
  - architecture.md

not_in_nav: benchmarks/*.md
