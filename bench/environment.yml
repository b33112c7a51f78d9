# What bench/run and the judges need, except for JAX and R.
name: saddle-bench
channels: [conda-forge]
dependencies:
  - pytorch-cpu>=2.14
  - cxx-compiler # for torch.compile
  - scipy
  - pandas
  - scikit-learn
