channels:
  - conda-forge
dependencies:
  - python=3.12
  - django=6.0
  - django-oauth-toolkit=3.0.1
  - fastmcp=3.1.0
  - gitea=1.25.5
  - mcp=1.28.1
