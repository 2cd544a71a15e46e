# For conda users: conda env create -f environment.yml
# A test keeps this list equal to the one in pyproject.toml.
name: ttp-santiago
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - charset-normalizer>=3.4
      - django-static-mathjax>=3.2.2
      - filelock>=3.15
      - folium>=1.0
      - geopandas>=1.0
      - highspy>=1.16
      - ipykernel>=6.29
      - ipython>=8.20
      - ipywidgets>=8.1
      - jinja2>=3.1
      - joblib>=1.4
      - jupyterlab>=4.2
      - matplotlib>=3.10,<3.13
      - myst-nb>=1.3
      - nbconvert>=7.16
      - nbformat>=5.10
      - numba>=0.61
      - numpy>=2.0
      - pandas>=3.0
      - papermill>=2.6
      - pillow>=10.1
      - platformdirs>=4.0
      - pydantic>=2.9
      - pygments>=2.17
      - pyomo>=6.10
      - pyproj>=3.6
      - python-calamine>=0.11
      - scipy>=1.14
      - seaborn>=0.13.2
      - shapely>=2.1
      - sphinx-book-theme>=1.1
      - sphinx-design>=0.6
      - tqdm>=4.66
      - vrplib>=2.0
      - --constraint requirements.txt
      - --editable .
