"""The comparison with PyTorch and JAX. compare.py leads it, and gives each peer a worker.py."""
