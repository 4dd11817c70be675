title: Lion, Wildebeest and Zebra
description: A course on how a mathematical model is developed
author: the course's contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, my-course, dist, docs, tests, "**.ipynb_checkpoints"]

# With an address, such as https://github.com/OWNER/NAME, chapters get Colab and Binder links.
# They open the notebooks of the built site, so publish it on the branch kl_site_branch, below.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: cache
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  home_page_in_navbar: true
  extra_footer: Text under CC BY 4.0; code under the MIT licence.

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - kruger_course.site.sphinx_hook
  recursive_update: true
  config:
    kl_site_branch: gh-pages
    html_copy_source: false  # the masters hold the solutions; the student edition is offered instead
    html_show_search_summary: false  # summaries need a server, and would quote solutions
    myst_heading_anchors: 3
    autodoc_typehints: none
    nitpick_ignore_regex: [["py:class", '(collections|numpy|pandas|sympy|sp)\..*']]  # documented elsewhere
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    nb_execution_show_tb: true
    nb_merge_streams: true
    # No CDN: an explorer shows its own HTML in place of the ipywidgets view.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides:
      - [html, application/vnd.jupyter.widget-view+json, null]
      - [singlehtml, application/vnd.jupyter.widget-view+json, null]
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: []  # otherwise there are two search boxes and the phone menu is dead
      use_download_button: false
      launch_buttons: {colab_url: "", binderhub_url: ""}  # the theme would open the masters
