# conda env create -f environment.yml && conda activate dynnet
name: dynnet
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - h5py>=3.13
  - ipykernel>=6.29
  - ipython>=8.26
  - ipywidgets>=8.1.3
  - joblib>=1.4
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - jupytext>=1.16.4
  - lazy_loader>=0.4
  - markdown-it-py>=3.0
  - nbclient>=0.10
  - nbformat>=5.10.4
  - networkx>=3.2
  - numpy>=2.2.2
  - openpyxl>=3.1.2
  - pandas>=2.2.2
  - papermill>=2.6
  - plotly>=6.3
  - pooch>=1.8
  - pyarrow>=16.1
  - python-calamine>=0.6
  - scipy>=1.15
  - tomli-w>=1.0
  - tqdm>=4.66
  - traitlets>=5.14
  - pip
  - pip:
      - lvm-read>=1.26
      - mat-io>=1.0.2
      - -e .
