# PyTorch and NumPy on OpenBLAS. On AMD's processors, their products can be twice as fast as on MKL.
name: saddle-openblas
channels: [conda-forge]
dependencies:
  - pytorch>=2.13
  - pytorch=*=cpu_generic*
  - libblas=*=*openblas
  - cxx-compiler # for torch.compile
  - threadpoolctl
