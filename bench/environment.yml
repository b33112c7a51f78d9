# What bench/run and the judges need, except for R and the peers that have environments of their own. Its BLAS is MKL.
name: saddle-bench
channels: [conda-forge]
dependencies:
  - pytorch-cpu>=2.14
  - cxx-compiler # for torch.compile
  - scipy
  - pandas
  - scikit-learn
