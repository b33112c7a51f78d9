"""Names the works to compare, draws some at random, and counts their arithmetic. bench/works_test.go builds them."""

import random
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

KINDS = ("mlp", "convgan", "convnet", "classifier", "attention")
CLASSES = 10


@dataclass(frozen=True)
class Work:
    name: str  # such as convnet/batch=2/side=28/channels=16,32

    @property
    def kind(self) -> str:
        return self.name.split("/")[0]

    @property
    def is_gan(self) -> bool:
        return self.kind in ("mlp", "convgan")

    def sizes(self, key: str) -> list[int]:
        numbers = dict(part.split("=") for part in self.name.split("/")[1:])[key]
        return [int(number) for number in numbers.split(",")]

    def size(self, key: str) -> int:
        return self.sizes(key)[0]


def standard_works(kind: str) -> list[Work]:
    names = (Path(__file__).parent.parent / "works.txt").read_text().split()
    return [work for work in map(Work, names) if work.kind == kind]


def random_works(kind: str, seed: int, count: int) -> list[Work]:
    """Returns the same works of a kind whichever other kinds are drawn."""
    rng = random.Random(f"{kind} {seed}")
    return [Work(f"{kind}/{random_sizes(kind, rng)}") for _ in range(count)]


def random_sizes(kind: str, rng: random.Random) -> str:
    def between(least: int, most: int) -> int:
        """Is as likely to fall in any doubling as in another."""
        return round(least * float((most / least) ** rng.random()))

    side = 4 * between(4, 10)  # so that it can be halved twice
    images = f"side={side}/channels={between(6, 48)},{between(12, 96)}"
    heads = between(2, 8)
    return {
        "mlp": f"batch={between(32, 512)}/latent={between(2, 32)}/hidden={between(48, 512)},{between(48, 512)}",
        "convgan": f"batch={between(8, 96)}/{images}/latent={between(16, 128)}/hidden={between(64, 320)}",
        "convnet": f"batch={between(1, 64)}/{images}",
        "classifier": f"batch={between(4, 128)}/{images}/hidden={between(32, 256)}",
        "attention": f"batch={between(2, 32)}/length={between(16, 128)}/width={heads * between(8, 48)}/heads={heads}",
    }[kind]


def dense_layers(*widths: int) -> list[int]:
    """Returns each layer's multiply-adds for one sample."""
    return [inputs * outputs for inputs, outputs in pairwise(widths)]


def image_layers(work: Work, kernel: int, stride: int, *widths: int) -> list[int]:
    """Does the same for convolutions that halve the image, by their stride or by pooling, and then dense layers."""
    side = work.size("side")
    channels = work.sizes("channels")
    layers = []
    for inputs, outputs in pairwise([1, *channels]):
        layers.append((side // stride) ** 2 * kernel**2 * inputs * outputs)
        side //= 2
    return layers + dense_layers(side**2 * channels[-1], *widths)


def with_gradients(layers: list[int], of_input: bool) -> int:
    """A layer takes three equal products: for its result, its weights' gradient, and its input's gradient."""
    return 3 * sum(layers) - (0 if of_input else layers[0])


def gan_multiply_adds(work: Work) -> int:
    hidden, latent = work.sizes("hidden"), work.size("latent")
    if work.kind == "mlp":
        generator = dense_layers(latent, *hidden, 2)
        discriminator = dense_layers(2, *hidden, 1)
    else:
        generator = image_layers(work, 4, 2, *hidden, latent)[::-1]
        discriminator = image_layers(work, 4, 2, *hidden, 1)
    on_real = with_gradients(discriminator, of_input=False)
    on_fake = with_gradients(discriminator, of_input=True)
    return with_gradients(generator, of_input=False) + on_real + on_fake


def flops(work: Work) -> int:
    """Counts the products and convolutions as dense arithmetic, which includes the zeros of ReLUs and padding."""
    if work.is_gan:
        multiply_adds = gan_multiply_adds(work)
    elif work.kind == "convnet":
        multiply_adds = with_gradients(image_layers(work, 3, 1, CLASSES), of_input=False)
    elif work.kind == "classifier":
        multiply_adds = with_gradients(image_layers(work, 4, 2, work.size("hidden"), CLASSES), of_input=True)
    else:
        length, width = work.size("length"), work.size("width")
        projection, mixing = length * width**2, length**2 * width
        multiply_adds = with_gradients(4 * [projection] + 2 * [mixing], of_input=True)
    return 2 * work.size("batch") * multiply_adds
