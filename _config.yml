title: Robust Optimization for Supply Chains and Revenue Management
author: the robustops authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "_ext", "assignments", "binder", "code", "docs", "grades", "slides", "submissions", "tests"]

# _ext/bookext runs the pages, in parallel, before Sphinx reads them.
execute:
  execute_notebooks: "off"

bibtex_bibfiles: [chapters/references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

# Binder and Colab buttons point here. Left empty, it is the git remote if that is on GitHub.
repository:
  url: ""
  branch: main

html:
  baseurl: "" # the published site, from which notebooks install the package
  extra_footer: >-
    An independent companion to Aurélie Thiele's 2004 MIT thesis, whose numbering it keeps.
    ✓ marks a numerical check, and ≠ a counterexample to the thesis's wording.
    Text under CC BY 4.0, code under the MIT licence.

sphinx:
  recursive_update: true # without it, html_theme_options replaces the theme's defaults
  extra_extensions:
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  local_extensions:
    bookext: _ext
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    add_module_names: false
    napoleon_custom_sections: [[Attributes, params_style]] # several may share a line
    default_role: literal # `name` in a docstring is code
    napoleon_use_param: false # arguments that share a description are listed once
    napoleon_attr_annotations: false
    nitpick_ignore_regex: [["py:.*", ".*"]] # types from other libraries are not linked
    toc_object_entries_show_parents: hide
    bibtex_reference_style: author_year
    myst_heading_anchors: 2 # so that a link can name a section of another page
    nb_merge_streams: true
    numfig_format:
      figure: Figure %s
      table: Table %s
    html_context:
      default_mode: auto # light or dark, as the reader's system is
    html_theme_options:
      navbar_persistent: [] # the sidebar has the search box
      show_navbar_depth: 0 # the sidebar folds by chapter
      show_toc_level: 1
