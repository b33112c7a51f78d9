"""Times saddle's peers. Each function prints its figures on one line.

Run through bench/run, which gives every call a process of its own.
"""
import ctypes
import statistics
import sys
import time


def median_seconds(work, total):
    times, end = [], time.perf_counter() + total
    while not times or time.perf_counter() < end:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def gan(hidden, latent, batch, _threads):
    """PyTorch's seconds for a batch, the joint gradient of a zero-sum GAN and an Adam step."""
    import torch
    from torch import nn

    widths, latent, batch = [int(w) for w in hidden.split(",")], int(latent), int(batch)

    def network(inputs, outputs):
        layers = []
        for width in widths:
            layers += [nn.Linear(inputs, width), nn.ReLU(inplace=True)]
            inputs = width
        return nn.Sequential(*layers, nn.Linear(inputs, outputs))

    generator, discriminator = network(latent, 2), network(2, 1)
    groups = [dict(params=discriminator.parameters()), dict(params=generator.parameters(), maximize=True)]
    optimizer = torch.optim.Adam(groups, lr=1e-4)
    is_real = (torch.arange(2 * batch) < batch).float().unsqueeze(1)

    def step():
        optimizer.zero_grad(set_to_none=True)
        scores = discriminator(torch.cat((torch.randn(batch, 2), generator(torch.randn(batch, latent)))))
        nn.functional.binary_cross_entropy_with_logits(scores, is_real).backward()
        optimizer.step()

    print(median_seconds(step, 2))


def classifier_seconds(layers: list, batch: int, attacked: bool) -> float:
    """The time of a gradient and an Adam step on 28 × 28 images, in which an attacker's change takes part if there is one."""
    import torch

    net, images, labels = torch.nn.Sequential(*layers), torch.randn(batch, 1, 28, 28), torch.randint(10, (batch,))
    change = torch.zeros_like(images, requires_grad=True)
    optimizer = torch.optim.Adam([dict(params=net.parameters()), dict(params=[change], maximize=True)], lr=1e-5)

    def step() -> None:
        optimizer.zero_grad(set_to_none=True)
        torch.nn.functional.cross_entropy(net(images + change if attacked else images), labels).backward()
        optimizer.step()

    return median_seconds(step, 2)


def convnet() -> None:
    from torch import nn

    features = [nn.Conv2d(1, 16, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2), nn.Conv2d(16, 32, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2)]
    print(classifier_seconds([*features, nn.Flatten(), nn.Linear(1568, 10)], 64, attacked=False))


def classifier() -> None:
    from torch import nn

    features = [nn.Conv2d(1, 16, 4, 2, 1), nn.ReLU(), nn.Conv2d(16, 32, 4, 2, 1), nn.ReLU()]
    print(classifier_seconds([*features, nn.Flatten(), nn.Linear(1568, 100), nn.ReLU(), nn.Linear(100, 10)], 100, attacked=True))


def convgan() -> None:
    """The time of the joint gradient and an Adam step of a zero-sum convolutional GAN on 28 × 28 images."""
    import torch
    from torch import nn

    dense = [nn.Linear(64, 256), nn.ReLU(), nn.Linear(256, 1568), nn.ReLU(), nn.Unflatten(1, (32, 7, 7))]
    generator = nn.Sequential(*dense, nn.ConvTranspose2d(32, 16, 4, 2, 1), nn.ReLU(), nn.ConvTranspose2d(16, 1, 4, 2, 1), nn.Tanh())
    features = [nn.Conv2d(1, 16, 4, 2, 1), nn.LeakyReLU(0.2), nn.Conv2d(16, 32, 4, 2, 1), nn.LeakyReLU(0.2)]
    discriminator = nn.Sequential(*features, nn.Flatten(), nn.Linear(1568, 256), nn.LeakyReLU(0.2), nn.Linear(256, 1))
    optimizer = torch.optim.Adam([dict(params=discriminator.parameters()), dict(params=generator.parameters(), maximize=True)], lr=1e-5)
    images, loss = torch.rand(64, 1, 28, 28), nn.functional.softplus

    def step() -> None:
        optimizer.zero_grad(set_to_none=True)
        (loss(discriminator(generator(torch.randn(64, 64)))) + loss(-discriminator(images))).mean().backward()
        optimizer.step()

    print(median_seconds(step, 2))


def gemm(layout, m, n, k):
    """OpenBLAS's GFLOP/s on a float32 product, less the time that NumPy takes for an empty one."""
    import numpy as np

    def seconds(m, n, k):
        a = np.random.rand(*((k, m) if layout[0] == "T" else (m, k))).astype("f")
        b = np.random.rand(*((n, k) if layout[1] == "T" else (k, n))).astype("f")
        a, b, c = a.T if layout[0] == "T" else a, b.T if layout[1] == "T" else b, np.empty((m, n), "f")
        return median_seconds(lambda: np.matmul(a, b, out=c), 0.15)

    m, n, k = int(m), int(n), int(k)
    print(2e-9 * m * n * k / (seconds(m, n, k) - seconds(2, 2, 2)))


def table(path: str, rows: str, columns: str) -> None:
    """Writes correlated features and a target with heavy-tailed noise, as a .npy file."""
    import numpy as np

    rng, n, p = np.random.default_rng(1), int(rows), int(columns)
    x = rng.normal(size=(n, p)) @ (np.eye(p) + 0.3 * rng.normal(size=(p, p)))
    np.save(path, np.column_stack((x, 3 + x @ rng.normal(size=p) + rng.standard_t(2, size=n))))


def versions():
    import torch

    try:
        openblas = ctypes.CDLL("libopenblas.so.0").openblas_get_config
        openblas.restype = ctypes.c_char_p
        blas = openblas().decode()
    except OSError:
        blas = "with the BLAS that it and NumPy came with"
    print(f"PyTorch {torch.__version__}, {blas}")


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
