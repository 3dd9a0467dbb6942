title: Repair or Replace?
author: the Repair or Replace? contributors
copyright: "2026"

only_build_toc_files: true
exclude_patterns: [.*, _build, dist, benchmarks, replication_lib, tests, README.md, "**/.ipynb_checkpoints"]

execute:
  # replication_lib.site.extension empties this cache and refills it, in parallel, at every build.
  execute_notebooks: cache
  timeout: 600
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

launch_buttons:
  binderhub_url: ""

sphinx:
  extra_extensions: [sphinx_exercise, sphinx-mathjax-offline, replication_lib.site.extension]
  recursive_update: true
  config:
    html_static_path: [book/_static]
    html_context: {default_mode: auto}
    html_css_files: [outputs.css, site.css]
    html_js_files: [explorer.js]
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
      use_fullscreen_button: false
      footer_content_items: [copyright.html]
    myst_heading_anchors: 3
    nb_code_prompt_hide: Hide the code
    nb_code_prompt_show: Show the code
    nb_execution_raise_on_error: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nitpicky: true
