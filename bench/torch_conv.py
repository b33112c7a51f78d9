#!/usr/bin/env python3
"""Judges a GAN's samples, or a classifier's robustness, on Fashion-MNIST. It needs PyTorch and SciPy."""

import argparse
import gzip
import json
import os
import sys
from pathlib import Path

# One thread keeps the order of sums the same in every run. The libraries read these as they load.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import numpy as np
import scipy.linalg
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import cross_entropy

DEBIAN_DATA = Path("/usr/share/datasets/fashion-mnist")
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "saddle"
SIDE = 28  # pixels

ATTACKED_IMAGES = 1000
ATTACK_ITERATIONS = 40
ATTACK_STEP_SIZE = 0.1  # of the radius

COMPARED_IMAGES = 5000
FEATURE_EPOCHS = 2
FEATURE_BATCH = 100


def read_idx(path: Path, header_bytes: int) -> Tensor:
    return torch.tensor(np.frombuffer(gzip.decompress(path.read_bytes()), np.uint8, offset=header_bytes))


def read_fashion(folder: Path, part: str) -> tuple[Tensor, Tensor]:
    """Returns the images of "train" or "t10k", with pixels from 0 to 1, and their labels."""
    images = read_idx(folder / f"{part}-images-idx3-ubyte.gz", header_bytes=16)
    labels = read_idx(folder / f"{part}-labels-idx1-ubyte.gz", header_bytes=8)
    return images.view(-1, 1, SIDE, SIDE) / 255, labels.long()


def read_safetensors(path: Path) -> dict[str, Tensor]:
    content = path.read_bytes()
    start = 8 + int.from_bytes(content[:8], "little")
    header = json.loads(content[8:start])
    header.pop("__metadata__", None)
    tensors = {}
    for name, entry in header.items():
        begin, end = entry["data_offsets"]
        dtype = {"F32": "<f4", "F64": "<f8"}[entry["dtype"]]
        numbers = np.frombuffer(content[start + begin : start + end], dtype)
        tensors[name] = torch.tensor(numbers).view(entry["shape"]).float()
    return tensors


def strided_classifier(weights: dict[str, Tensor]) -> nn.Sequential:
    """Builds the network of examples/adversarial, with the widths and the values of these weights."""
    names = sorted((name for name in weights if name.endswith(".weight")), key=lambda name: int(name.split(".")[0]))
    convolutions: list[nn.Module] = []
    dense: list[nn.Module] = []
    for name in names:
        outputs, inputs, *kernel = weights[name].shape
        if kernel:
            convolutions += [nn.Conv2d(inputs, outputs, 4, stride=2, padding=1), nn.ReLU()]
        else:
            dense += [nn.Linear(inputs, outputs), nn.ReLU()]
    net = nn.Sequential(*convolutions, nn.Flatten(), *dense[:-1])
    net.load_state_dict(weights)
    return net


def read_classifier(path: Path) -> nn.Sequential:
    try:
        net = strided_classifier(read_safetensors(path))
        net(torch.zeros(1, 1, SIDE, SIDE))  # fails if the network is for images of another size
    except (KeyError, RuntimeError, ValueError) as error:
        raise ValueError(f"{path} is not a classifier that examples/adversarial saved for Fashion-MNIST") from error
    return net


def accuracy(net: nn.Sequential, images: Tensor, labels: Tensor) -> float:
    return float((net(images).argmax(1) == labels).float().mean())


def attack(path: Path, radius: float, data: Path) -> None:
    """Prints the accuracy before and after projected gradient descent (PGD) from a random start."""
    if not 0 <= radius <= 1:
        raise ValueError(f"epsilon must be from 0 to 1, not {radius}")
    net = read_classifier(path)
    images, labels = (part[:ATTACKED_IMAGES] for part in read_fashion(data, "t10k"))
    low = (images - radius).clamp(min=0)
    high = (images + radius).clamp(max=1)
    attacked = low + (high - low) * torch.rand_like(images)
    for _ in range(ATTACK_ITERATIONS):
        attacked.requires_grad_()
        (gradient,) = torch.autograd.grad(cross_entropy(net(attacked), labels), attacked)
        attacked = (attacked.detach() + ATTACK_STEP_SIZE * radius * gradient.sign()).clamp(low, high)
    print(f"clean accuracy {accuracy(net, images, labels):.3f}")
    print(f"attacked accuracy {accuracy(net, attacked, labels):.3f}")


def read_samples(path: Path) -> Tensor:
    try:
        pixels = np.loadtxt(path, np.float32, delimiter=",", skiprows=1, ndmin=2, max_rows=COMPARED_IMAGES)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    if len(pixels) < 2 or pixels.shape[1] != SIDE * SIDE or not np.isfinite(pixels).all():
        raise ValueError(f"{path} must have a header and at least two rows of {SIDE * SIDE} finite pixels")
    return torch.tensor(pixels).view(-1, 1, SIDE, SIDE) / 255


def train_classifier(net: nn.Sequential, images: Tensor, labels: Tensor) -> None:
    adam = torch.optim.Adam(net.parameters(), lr=2e-3)
    order = torch.cat([torch.randperm(len(images)) for _ in range(FEATURE_EPOCHS)])
    for rows in order.split(FEATURE_BATCH):
        adam.zero_grad()
        cross_entropy(net(images[rows]), labels[rows]).backward()
        adam.step()


def feature_network(images: Tensor, labels: Tensor, saved: Path) -> nn.Sequential:
    """Returns a classifier up to its 64 hidden features, before their ReLU. It is trained once and saved."""
    net = nn.Sequential(
        *(nn.Conv2d(1, 16, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2)),
        *(nn.Conv2d(16, 32, 3, padding=1), nn.ReLU(), nn.MaxPool2d(2)),
        *(nn.Flatten(), nn.Linear(32 * 7 * 7, 64), nn.ReLU(), nn.Linear(64, 10)),
    )
    if saved.exists():
        net.load_state_dict(torch.load(saved, weights_only=True))
    else:
        print(f"training the feature network, to be kept in {saved}", file=sys.stderr)
        saved.parent.mkdir(parents=True, exist_ok=True)
        train_classifier(net, images, labels)
        torch.save(net.state_dict(), saved)
    return net[:-2]


def features_of(images: Tensor, net: nn.Sequential) -> NDArray[np.float64]:
    with torch.no_grad():
        parts = [net(part) for part in images[:COMPARED_IMAGES].split(500)]
    return torch.cat(parts).double().numpy()


def squared_frechet(first: NDArray[np.float64], second: NDArray[np.float64]) -> float:
    """Returns the squared Fréchet distance between the Gaussians that fit two sets of rows."""
    shift = first.mean(0) - second.mean(0)
    first_covariance = np.cov(first.T)
    second_covariance = np.cov(second.T)
    root = scipy.linalg.sqrtm(first_covariance @ second_covariance).real
    return float(shift @ shift + np.trace(first_covariance + second_covariance - 2 * root))


def frechet(path: Path, data: Path, saved: Path) -> None:
    """Prints the distance to the test images from the samples, and from training images, which is its floor."""
    samples = read_samples(path)
    training, labels = read_fashion(data, "train")
    test, _ = read_fashion(data, "t10k")
    net = feature_network(training, labels, saved)
    target = features_of(test, net)
    print(f"samples {squared_frechet(features_of(samples, net), target):.2f}")
    print(f"real images {squared_frechet(features_of(training, net), target):.2f}")


def new_parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--data", type=Path, default=DEBIAN_DATA, help="the IDX files' folder (default: %(default)s)")
    parser = argparse.ArgumentParser(description=__doc__)
    judges = parser.add_subparsers(dest="judge", required=True)

    judge = judges.add_parser("attack", parents=[shared], help="a classifier's accuracy, clean and under PGD")
    judge.add_argument("file", type=Path, help="the safetensors file that examples/adversarial saved")
    judge.add_argument("epsilon", type=float, help="the attack's radius, on pixels from 0 to 1")

    judge = judges.add_parser("frechet", parents=[shared], help="the squared Fréchet distance of a GAN's samples")
    judge.add_argument("file", type=Path, help="the CSV file that train sample wrote, with pixels from 0 to 255")
    saved = CACHE / "fashion-features.pt"
    judge.add_argument("--features", type=Path, default=saved, help="the feature network (default: %(default)s)")
    return parser


def main() -> None:
    parser = new_parser()
    args = parser.parse_args()
    if not args.data.is_dir():
        sys.exit(f"{parser.prog}: there is no folder {args.data}; give Fashion-MNIST's with --data")
    torch.manual_seed(0)
    try:
        if args.judge == "attack":
            attack(args.file, args.epsilon, args.data)
        else:
            frechet(args.file, args.data, args.features)
    except (OSError, ValueError) as error:
        sys.exit(f"{parser.prog}: {error}")


if __name__ == "__main__":
    main()
