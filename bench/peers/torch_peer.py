"""The ways to run a work in PyTorch."""

import sys
from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor
from torch._inductor.cpu_vec_isa import pick_vec_isa

from .example import BETAS, EPSILON, STEP_SIZE, Example
from .torch_losses import Inputs, Loss, loss_of

VERSION = f"PyTorch {torch.__version__} {'with' if torch.backends.mkl.is_available() else 'without'} MKL"

# A variant's name lists its options.
VARIANTS = {
    "mlp": ["eager", "compiled"],
    "convgan": ["eager", "eager, channels-last", "compiled, channels-last"],
    "convnet": ["eager", "eager, channels-last", "eager, no oneDNN", "compiled, channels-last"],
    "classifier": ["eager", "eager, channels-last", "compiled, channels-last"],
    "attention": ["eager", "eager, SDPA", "compiled"],
}

# The wrapper in C++ calls the kernels with no Python between them.
COMPILER_OPTIONS = {"cpp_wrapper": True, "size_asserts": False}

torch.set_num_threads(1)
torch.set_flush_denormal(True)
if not pick_vec_isa():
    sys.exit("torch.compile would not use vectors with this C++ compiler, and so would not be at its best")


def evaluator(loss: Loss, params: list[Tensor], inputs: Inputs, variant: str) -> Callable[[], list[Tensor]]:
    """Returns a function that evaluates the gradient."""
    if "compiled" in variant:
        gradient = torch.compile(torch.func.grad(loss), fullgraph=True, dynamic=False, options=COMPILER_OPTIONS)
        return lambda: gradient(params, inputs)
    leaves = [param.requires_grad_() for param in params]

    def eager() -> list[Tensor]:
        return list(torch.autograd.grad(loss(leaves, inputs), leaves))

    def without_onednn() -> list[Tensor]:
        torch.backends.mkldnn.enabled = False
        gradients = eager()
        torch.backends.mkldnn.enabled = True
        return gradients

    return without_onednn if "no oneDNN" in variant else eager


class Gradient:
    """Evaluates the gradient on fixed inputs."""

    def __init__(self, example: Example, evaluate: Callable[[], list[Tensor]]) -> None:
        self.example = example
        self.evaluate = evaluate

    def gradient_error(self) -> float:
        return self.example.error_of([gradient.numpy() for gradient in self.evaluate()])

    def run(self) -> int:
        self.evaluate()
        return 1


class EagerAdam:
    """Takes a zero-sum step with autograd and the fused optimizer."""

    def __init__(self, loss: Loss, params: list[Tensor]) -> None:
        self.loss = loss
        self.params = [param.requires_grad_() for param in params]
        half = len(params) // 2
        groups = [{"params": params[:half], "maximize": True}, {"params": params[half:]}]
        self.adam = torch.optim.Adam(groups, STEP_SIZE, BETAS, EPSILON, fused=True)

    def step(self, inputs: Inputs) -> None:
        self.adam.zero_grad()
        self.loss(self.params, inputs).backward()
        self.adam.step()

    def first_gradients(self) -> list[Tensor]:
        return [param.grad for param in self.params]


class CompiledAdam:
    """Takes the same step as one compiled graph, which holds the backward pass and the update."""

    def __init__(self, loss: Loss, params: list[Tensor]) -> None:
        self.loss = loss
        self.params = params
        self.means = [torch.zeros_like(param) for param in params]
        self.squares = [torch.zeros_like(param) for param in params]
        self.count = torch.zeros(())
        self.step = torch.compile(self.update, fullgraph=True, dynamic=False, options=COMPILER_OPTIONS)

    def update(self, inputs: Inputs) -> None:
        gradients = torch.func.grad(self.loss)(self.params, inputs)
        self.count.add_(1)
        step_size = STEP_SIZE / (1 - BETAS[0] ** self.count)
        correction = 1 / (1 - BETAS[1] ** self.count)
        for i, gradient in enumerate(gradients):
            self.means[i].lerp_(gradient, 1 - BETAS[0])
            self.squares[i].lerp_(gradient * gradient, 1 - BETAS[1])
            move = step_size * self.means[i] / ((correction * self.squares[i]).sqrt() + EPSILON)
            self.params[i].add_(move if i < len(gradients) // 2 else -move)

    def first_gradients(self) -> list[Tensor]:
        """Holds after one step, when the means have one term."""
        return [mean / (1 - BETAS[0]) for mean in self.means]


class Training:
    """Draws a GAN's minibatches, and takes a step on each."""

    def __init__(self, example: Example, adam: EagerAdam | CompiledAdam) -> None:
        self.example = example
        self.adam = adam
        self.rng = np.random.default_rng(1)

    def gradient_error(self) -> float:
        self.adam.step({name: torch.from_numpy(array) for name, array in self.example.inputs.items()})
        return self.example.error_of([gradient.numpy() for gradient in self.adam.first_gradients()])

    def run(self) -> int:
        chunk = self.example.draw(self.rng, lambda shape: torch.randn(shape).numpy())
        for i in range(self.example.chunk):
            self.adam.step({name: torch.from_numpy(array[i]) for name, array in chunk.items()})
        return self.example.chunk


def build(example: Example, variant: str) -> Gradient | Training:
    def tensor_of(array: np.ndarray) -> Tensor:
        channels_last = "channels-last" in variant and array.ndim == 4
        layout = torch.channels_last if channels_last else torch.contiguous_format
        return torch.from_numpy(array).clone(memory_format=layout)

    compiled = "compiled" in variant
    if compiled:
        torch.compiler.reset()  # or each call would first try the guards of earlier works
    loss = loss_of(example.work, sdpa="SDPA" in variant)
    params = [tensor_of(param) for param in example.params]
    if example.work.is_gan:
        return Training(example, CompiledAdam(loss, params) if compiled else EagerAdam(loss, params))
    inputs = {name: tensor_of(array) for name, array in example.inputs.items()}
    return Gradient(example, evaluator(loss, params, inputs, variant))
