title: The Exponentiated Weibull
author: the ewlib project
copyright: "2026"
exclude_patterns: [.venv, .git, book/coursework, book/glue]

# Set the address here, and only here, to get Colab, Binder and repository buttons.
repository:
  url: ""
  branch: main

execute:
  # book/glue runs the pages itself, in parallel, with a cache that knows about ewlib.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

latex:
  use_jupyterbook_latex: false

bibtex_bibfiles: [book/references.bib]

sphinx:
  local_extensions:
    book.glue: .
  config:
    # The whole list, to leave out Thebe, whose script raises an error on every page.
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx_book_theme
      - sphinx_external_toc
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_togglebutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_proof
      - sphinxcontrib.bibtex
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.autosummary
      - sphinx.ext.napoleon
      - book.glue
    language: en
    book_coursework: true
    html_context: {default_mode: auto}
    include_patterns: ["book/*.md", "book/appendices/*.md", "book/reference/*.md"]
    nb_custom_formats:
      .md: book.glue.pages.read
    bibtex_reference_style: author_year_round
    bibtex_default_style: plain
    html_static_path: [book/_static]
    html_css_files: [book.css, back-matter.css]
    html_favicon: book/_static/favicon.svg
    html_show_copyright: false
    copybutton_prompt_text: ">>> |\\.\\.\\. "
    copybutton_prompt_is_regexp: true
    numfig_format: {figure: Figure %s}
    math_eqref_format: ({number})

    # The reference.
    default_role: py:obj
    autodoc_typehints: none
    autodoc_member_order: groupwise
    autosummary_generate: false
    toc_object_entries_show_parents: hide
    napoleon_google_docstring: false
    napoleon_use_param: false
    napoleon_use_rtype: false
    # Listed like parameters, because an :ivar: field misreads "a, b" as a type and a name.
    napoleon_custom_sections: [[Attributes, params_style]]
    plot_formats: [svg]
    plot_include_source: true
    plot_html_show_source_link: false
    plot_html_show_formats: false
    plot_pre_code: |
      import matplotlib.pyplot as plt, numpy as np, ewlib as ew
      ew.display.use_style()
      plt.rcParams["figure.figsize"] = 4.8, 3.1  # small enough for a phone to read
