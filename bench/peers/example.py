"""Reads the weights, inputs and gradients that bench/export_test.go writes, and draws a GAN's minibatches."""

import base64
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np

from .works import Work

Arrays: TypeAlias = dict[str, np.ndarray]
T = TypeVar("T")

INSTANCE_NOISE = 0.3  # as in bench/works_test.go
LEAK = 0.2  # of the ReLUs in a convolutional discriminator

# Adam's settings. The step size is small, so that the discriminator's loss does not saturate.
STEP_SIZE = 1e-4
BETAS = (0.9, 0.999)
EPSILON = 1e-8


@dataclass
class Example:
    work: Work
    params: list[np.ndarray]  # in a GAN, the first half are the generator's
    inputs: Arrays
    gradients: list[np.ndarray]

    @property
    def chunk(self) -> int:
        """The minibatches to draw at once. An MLP's are so small that each call's overhead would count."""
        return 20 if self.work.kind == "mlp" else 1

    def error_of(self, gradients: list[np.ndarray]) -> float:
        """Returns the relative error of the worst tensor, or NaN if any has one."""
        pairs = zip(gradients, self.gradients, strict=True)
        return float(np.max([np.linalg.norm(got - expected) / np.linalg.norm(expected) for got, expected in pairs]))

    def draw(self, rng: np.random.Generator, normal: Callable[[tuple[int, ...]], np.ndarray]) -> Arrays:
        """Returns a chunk of minibatches, with the normal numbers from the peer's choice of generator."""
        table = self.inputs["real"]
        rows = rng.integers(len(table), size=(self.chunk, len(table)))
        real = table.take(rows, axis=0)
        latent = normal((self.chunk, *self.inputs["latent"].shape))
        if "noise" not in self.inputs:
            return {"real": real, "latent": latent}
        on_real, on_fake = INSTANCE_NOISE * normal((2, *real.shape))
        return {"real": real + on_real, "latent": latent, "noise": on_fake}


def layers_of(params: list[T]) -> list[tuple[T, T]]:
    """Pairs each weight with its bias."""
    return list(zip(params[::2], params[1::2], strict=True))


def players_of(params: list[T]) -> tuple[list[tuple[T, T]], list[tuple[T, T]]]:
    """Returns the layers of the generator and of the discriminator."""
    half = len(params) // 2
    return layers_of(params[:half]), layers_of(params[half:])


def read_example(work: Work, path: Path) -> Example:
    def decode(shape: list[int], bytes: str, whole: bool) -> np.ndarray:
        return np.frombuffer(base64.b64decode(bytes), "<i8" if whole else "<f4").reshape(shape).copy()

    content = json.loads(path.read_text())
    return Example(
        work,
        params=[decode(**array) for array in content["params"]],
        inputs={name: decode(**array) for name, array in content["inputs"].items()},
        gradients=[decode(**array) for array in content["gradients"]],
    )
