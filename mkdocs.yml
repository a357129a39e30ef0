site_name: gpusched
site_description: Finds the best order in which to run jobs through a production line.
site_dir: build/site
use_directory_urls: false  # so that the pages open from a folder, with no server
watch: [README.md, gpusched, instances]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# The hooks give the site the repository's layout, so these paths count from its root.
hooks: [docs/scripts/site_hooks.py]
nav:
  - Home: README.md
  - Planning:
      - docs/tutorial-planner.md
      - docs/commands.md
      - docs/input-files.md
      - docs/plant.md
      - docs/outputs.md
  - Kinds of shop:
      - docs/hybrid.md
      - docs/blocking.md
      - docs/no-wait.md
      - docs/uncertainty.md
  - Research:
      - docs/tutorial-researcher.md
      - docs/python.md
      - docs/algorithms.md
      - docs/papers.md
      - docs/comparisons.md
      - docs/benchmarks.md
      - instances/README.md
      - docs/gpu.md
      - docs/clusters.md
  - Reference:
      - docs/capabilities.md
      - docs/api.md
      - docs/result-file.md
      - docs/glossary.md
      - docs/references.md
  - Development:
      - docs/architecture.md
      - CONTRIBUTING.md

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - name: mermaid
          class: mermaid
          format: !!python/name:pymdownx.superfences.fence_code_format
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as git hosts do

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_overloads: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
