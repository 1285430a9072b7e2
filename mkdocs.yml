site_name: coclust
site_description: Exact co-clustering under the maximum norm
use_directory_urls: false # so that the site opens from a folder, with no server
strict: true
hooks: [scripts/site_files.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [docs/site.css]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false }
            docstring_section_style: list
            heading_level: 3
            members_order: source
            filters: ["!^_"]
            separate_signature: true
            show_attribute_values: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

not_in_nav: /results/published/

nav:
  - Overview: README.md
  - Start here:
      - Concepts: docs/concepts.md
      - Tutorial for analysts: docs/tutorial-analyst.md
      - "Tutorial: typical days": docs/tutorial-summary.md
      - Tutorial for researchers: docs/tutorial-researcher.md
  - Your own matrix:
      - Command line: docs/cli.md
      - Summaries: docs/summaries.md
      - Reading files: docs/files.md
      - Library: docs/library.md
      - Refining and preparing: docs/refining.md
      - Certificates: docs/certificates.md
      - Compiled code: docs/kernels.md
      - API reference: docs/api.md
  - Methods and results:
      - The fast method: docs/algorithm.md
      - Measurements: docs/measurements.md
      - The paper: docs/paper.md
      - Published results: results/README.md
  - Experiments:
      - Harness: docs/harness.md
      - Outputs and reports: docs/outputs.md
      - The table of runs: docs/runs.md
      - The run store: docs/store.md
      - Adding a solver: docs/solvers.md
      - Before the proof: docs/anytime.md
      - The standard suite: docs/suite.md
      - Data: docs/data.md
  - Files from earlier releases: docs/upgrading.md
  - Development:
      - Contributing: CONTRIBUTING.md
      - Tracking regressions: docs/regressions.md
