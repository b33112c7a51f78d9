# JAX has an environment of its own, because its libraries would hold PyTorch back to an older release.
name: saddle-jax
channels: [conda-forge]
dependencies:
  - jax>=0.10
  - jaxlib=*=cpu*
  - optax
