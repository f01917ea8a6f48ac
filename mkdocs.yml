# The manual as a site. `mkdocs serve` shows it, and `mkdocs build` leaves it in build/site.
# Both need Debian's mkdocs and mkdocs-material. The site fetches nothing from the network.
# It can be read from a disk too, but search needs a server.
site_name: segcheck
site_description: Tests, refutes and proves convergence bounds of stochastic min-max methods
site_dir: build/site
strict: true
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, toc.integrate]
extra:
  generator: false
extra_css: [theme/manual.css]
hooks: [docs/theme/hooks.py]

markdown_extensions:
  - sane_lists
  - toc:
      permalink: true
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - name: output
          class: output
          format: !!python/name:pymdownx.superfences.fence_code_format

nav:
  - Overview: index.md
  - Installing: install.md
  - Tutorial: tutorial.md
  - Findings: findings.md
  - Terms: terms.md
  - Limits: limits.md
  - Guides:
      - guides/test-a-bound.md
      - guides/find-a-worst-case.md
      - guides/prove-a-theorem.md
      - guides/audit-code.md
      - guides/choose-a-step.md
  - Reference:
      - reference/commands.md
      - reference/cases.md
      - reference/data-files.md
      - reference/methods.md
      - What check measures: reference/measures.md
      - reference/advice.md
      - Conjectures and falsify: reference/falsify.md
      - prove: reference/prove.md
      - certify: reference/certify.md
      - worst-case: reference/worst-case.md
      - reference/certificate-formats.md
      - reference/audits.md
      - reference/python.md
      - The paper's claims: reference/claims.md
  - How it works:
      - how-it-works/verdicts.md
      - how-it-works/counterexamples.md
      - how-it-works/proof-search.md
      - Proofs of the paper's claims: how-it-works/paper-proofs.md
      - how-it-works/step-advice.md
      - The audit's score: how-it-works/mutants.md
      - how-it-works/experiments.md
      - how-it-works/performance.md
      - how-it-works/comparison.md
  - Development: development.md
