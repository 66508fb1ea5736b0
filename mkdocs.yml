site_name: flmodels
strict: true
use_directory_urls: false  # so that the site opens from disk
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from the network
extra_css: [tables.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start: index.md
  - course.md
  - Problems: [colouring.md, route-level.md, knapsack.md, interaction.md]
  - library.md
  - Files: [sources.md, files.md, networks.md, export.md]
  - Use: [commands.md, python.md, workbench.md, decomposition.md, solvers.md, comparing.md, simulation.md, limits.md]
  - About: [benchmarks.md, architecture.md, credits.md]
