channels:
  - conda-forge
dependencies:
  - python=3.12
  - authlib=1.6.9
  - django=6.0
  - django-allauth=65.15.0
  - django-oauth-toolkit=3.0.1
  - djangorestframework=3.17
  - fastmcp=3.1.0
  - flask=3.1
  - flask-sqlalchemy=3.1
  - gitea=1.25.5
  - mcp=1.28.1
