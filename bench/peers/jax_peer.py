"""The ways to run a work in JAX. All are under jit."""

from typing import TypeAlias

import jax
import numpy as np
import optax
from jax import Array, lax

from .example import BETAS, EPSILON, STEP_SIZE, Arrays, Example
from .jax_layout import converted
from .jax_losses import Inputs, Loss, loss_of
from .works import KINDS

State: TypeAlias = tuple[list[Array], optax.OptState]

VERSION = f"JAX {jax.__version__}"

# XLA's options for oneDNN, YNNPACK, fast math and Eigen's threads gained nothing where they were tried.
VARIANTS = {kind: ["jit"] for kind in KINDS} | {"attention": ["jit", "jit, SDPA"]}

jax.config.update("jax_platforms", "cpu")
jax.config.update("jax_cpu_enable_async_dispatch", False)  # which would hand each call to another thread


class Gradient:
    """Evaluates the gradient on fixed inputs."""

    def __init__(self, example: Example, loss: Loss) -> None:
        self.example = example
        self.arguments = jax.tree.map(jax.numpy.array, (example.params, example.inputs))
        self.gradient = jax.jit(jax.grad(loss))

    def gradient_error(self) -> float:
        return self.example.error_of([np.array(gradient) for gradient in self.gradient(*self.arguments)])

    def run(self) -> int:
        self.gradient(*self.arguments)[0].block_until_ready()
        return 1


class Training:
    """Draws a chunk of a GAN's minibatches, and takes their steps in one call that updates the state in place."""

    def __init__(self, example: Example, loss: Loss) -> None:
        self.loss = loss
        self.example = example
        self.rng = np.random.Generator(np.random.SFC64(1))
        self.adam = optax.scale_by_adam(*BETAS, EPSILON)
        params = [jax.numpy.array(param) for param in example.params]
        self.state = params, self.adam.init(params)
        self.compiled_steps = jax.jit(self.steps, donate_argnums=0)

    def step(self, state: State, inputs: Inputs) -> State:
        params, moments = state
        moves, moments = self.adam.update(jax.grad(self.loss)(params, inputs), moments)
        step_sizes = [STEP_SIZE if i < len(params) // 2 else -STEP_SIZE for i in range(len(params))]
        return [param + size * move for param, size, move in zip(params, step_sizes, moves, strict=True)], moments

    def steps(self, state: State, chunk: Inputs, count: int) -> State:
        def step_at(i: int, state: State) -> State:
            return self.step(state, {name: array[i] for name, array in chunk.items()})

        if self.example.chunk > 1:  # this is the loop of lax.scan, with a length that may change
            state = lax.fori_loop(0, count, step_at, state)
        else:
            state = step_at(0, state)
        return state

    def advance(self, chunk: Arrays, count: int) -> None:
        self.state = self.compiled_steps(self.state, chunk, count)
        self.state[1].count.block_until_ready()

    def gradient_error(self) -> float:
        self.advance({name: np.stack(self.example.chunk * [array]) for name, array in self.example.inputs.items()}, 1)
        means = self.state[1].mu  # which have one term so far
        return self.example.error_of([np.array(mean) / (1 - BETAS[0]) for mean in means])

    def run(self) -> int:
        chunk = self.example.draw(self.rng, lambda shape: self.rng.standard_normal(shape, np.float32))
        self.advance(chunk, self.example.chunk)
        return self.example.chunk


def build(example: Example, variant: str) -> Gradient | Training:
    loss = loss_of(example.work, sdpa="SDPA" in variant)
    return (Training if example.work.is_gan else Gradient)(converted(example), loss)
