site_name: inc2sat
site_dir: build/site
strict: true
exclude_docs: |
  *.py
  __pycache__
hooks: [docs/site.py]
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy, search.highlight]
markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            allow_inspection: false
            docstring_options: {warnings: false}
            extensions: [docs/site.py:FencedExamples]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - Overview: index.md
  - Guides:
      - embedding.md
      - what-if.md
      - search.md
      - long-clauses.md
      - modelling.md
      - features.md
      - explore.md
      - schedules.md
      - partitions.md
      - pysat.md
  - Look-up:
      - api.md
      - command-line.md
      - performance.md
      - Changelog: CHANGELOG.md
  - Internals:
      - engine.md
      - contributing.md
not_in_nav: examples/*
