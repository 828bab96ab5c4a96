"""The training loop of every model: seeded, resumable, and stopped on validation loss."""

import argparse
import copy
import ctypes
import io
import math
import platform
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.amp.autocast_mode import autocast

import gguf_file
from gguf_file import WEIGHT_TYPES, FileError, Gguf, write_whole

STEPS_KEY = "soundstage.training.steps"
WARMUP_SHARE = 0.03
MAX_GRADIENT_NORM = 1.0
# The options that may differ when a run is resumed.
FREE_OPTIONS = {"source", "output", "device", "threads", "weights", "patience", "credit",
                "temperature", "guidance", "sampling_steps", "styles", "incoherence"}


@dataclass
class Progress:
    step: int = 0
    best_step: int = 0
    best_loss: float = math.inf
    cpu_seconds: float = 0.0


class Dropout(nn.Module):
    """Cuts its masks from one long random one: on a CPU, drawing each afresh costs more than the
    layers around it."""

    def __init__(self, rate: float) -> None:
        super().__init__()
        self.rate = rate
        self.masks = torch.empty(0)

    def forward(self, values: Tensor) -> Tensor:
        if not self.training or self.rate == 0:
            return values
        count = values.numel()
        if len(self.masks) < 2 * count:
            kept = np.random.default_rng(0).random(2 * count) >= self.rate
            self.masks = torch.from_numpy(kept / (1 - self.rate)).to(values)
        start = int(torch.randint(count, ()))
        return values * self.masks[start:start + count].view(values.shape)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def add_options(parser: argparse.ArgumentParser) -> None:
    """Adds the options of start() and fit(). Change their defaults with set_defaults()."""
    add = parser.add_argument
    add("source", type=Path, help="a folder of stereo music, or a file of its features")
    add("output", type=Path, help="the GGUF file to write; a checkpoint is kept beside it")
    add("--steps", type=positive, default=4000, help="training steps, at most")
    add("--batch", type=positive, default=32, help="examples in a step")
    add("--learning-rate", type=float, default=2e-3, help="at the top of the cosine schedule")
    add("--weight-decay", type=float, default=0.05, help="AdamW's, on matrices")
    add("--validate-every", type=positive, default=250, help="steps between checkpoints")
    add("--patience", type=positive, default=8, help="stop after so many without a better loss")
    add("--seed", type=int, default=1, help="for the first weights and the batches")
    add("--device", default="cuda" if torch.cuda.is_available() else "cpu", help="PyTorch's name")
    add("--threads", type=positive, default=1, help="on a CPU")
    add("--weights", choices=(*WEIGHT_TYPES, "i16"), default="q8_0",
        help="how the file stores weights")
    add("--credit", default="", help="where the music came from, for the file's description")


def _keep_freed_memory() -> None:
    """glibc gives every large tensor back to the kernel, which makes a step half as long again."""
    m_trim_threshold, m_mmap_max = -1, -4
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(m_trim_threshold, 2**31 - 1)
        ctypes.CDLL(None).mallopt(m_mmap_max, 0)


def start(options: argparse.Namespace) -> torch.device:
    """Call this before making the model, so that its first weights follow the seed."""
    if not options.output.parent.is_dir() or options.output.is_dir():
        raise FileError(f"{options.output}: cannot write a file there")
    _keep_freed_memory()
    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    return torch.device(options.device)


def earlier_model(path: Path, kind: str, version: int) -> Gguf:
    """A model to go on from."""
    contents = gguf_file.read(path, kind, version)
    if contents.version < version:
        raise FileError(f"{path}: a model of version {contents.version} has other layers; start "
                        "from a newer one, or from none")
    return contents


def mixed_precision(device: torch.device, wanted: bool = True) -> autocast:
    """Multiplies matrices in bfloat16 where the hardware does that faster."""
    if device.type == "cuda":
        fast = torch.cuda.get_device_capability(device)[0] >= 8
        return autocast("cuda", torch.bfloat16 if fast else torch.float16, fast and wanted)
    cpu = Path("/proc/cpuinfo")
    fast = device.type == "cpu" and cpu.exists() and "avx512_bf16" in cpu.read_text()
    return autocast("cpu", torch.bfloat16, fast and wanted)


def _rate_factor(step: int, steps: int) -> float:
    warmup = min(1.0, (step + 1) / (WARMUP_SHARE * steps))
    return warmup * 0.5 * (1 + math.cos(math.pi * step / steps))


def fit(model: nn.Module, batch_loss: Callable[[np.random.Generator], Tensor],
        validation_loss: Callable[[], float], options: argparse.Namespace,
        optimizer: torch.optim.Optimizer | None = None, mixed: bool = True,
        keeps_last: bool = False) -> Progress:
    """Trains `model` and leaves it with the weights that had the best validation loss, or with
    the last.

    `batch_loss` draws its batch with the generator that it is given. That depends only on the seed
    and the step, so a resumed run ends with the weights of an unbroken one. It may set the
    gradients itself, and then returns a loss that needs none.
    """
    groups: list[dict[str, Any]] = [
        {"params": [p for p in model.parameters() if p.dim() > 1]},
        {"params": [p for p in model.parameters() if p.dim() <= 1], "weight_decay": 0}]
    if optimizer is None:
        optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=options.weight_decay)
    precision = mixed_precision(torch.device(options.device), mixed)
    recipe = {key: str(value) for key, value in vars(options).items() if key not in FREE_OPTIONS}
    checkpoint = options.output.with_suffix(".checkpoint")
    progress, best = Progress(), copy.deepcopy(model.state_dict())

    if checkpoint.exists():
        saved = torch.load(checkpoint, map_location=options.device)
        if saved["recipe"] != recipe:
            raise FileError(f"{checkpoint}: from a run with other options; remove it to start anew")
        model.load_state_dict(saved["model"])
        optimizer.load_state_dict(saved["optimizer"])
        progress, best = Progress(**saved["progress"]), saved["best"]
        print(f"Resuming from step {progress.step}.", flush=True)

    while (progress.step < options.steps
           and progress.step - progress.best_step < options.patience * options.validate_every):
        began, losses = time.process_time(), []
        model.train()
        for step in range(progress.step, options.steps)[:options.validate_every]:
            random = np.random.default_rng([options.seed, step])
            torch.manual_seed(int(random.integers(2**62)))
            for group in optimizer.param_groups:
                group["lr"] = options.learning_rate * _rate_factor(step, options.steps)
            optimizer.zero_grad(set_to_none=True)
            with precision:
                loss = batch_loss(random)
            if loss.requires_grad:
                torch.autograd.backward(loss)
            nn.utils.clip_grad.clip_grad_norm_(model.parameters(), MAX_GRADIENT_NORM)
            optimizer.step()
            losses.append(loss.item())

        model.eval()
        with torch.no_grad(), precision:
            validation = validation_loss()
        if not math.isfinite(validation):
            raise FileError(f"{options.output}: training diverged; lower --learning-rate")
        progress.step += len(losses)
        progress.cpu_seconds += time.process_time() - began
        if validation < progress.best_loss or keeps_last:
            progress.best_loss, progress.best_step = validation, progress.step
            best = copy.deepcopy(model.state_dict())
        state = io.BytesIO()
        torch.save({"recipe": recipe, "model": model.state_dict(), "best": best,
                    "optimizer": optimizer.state_dict(), "progress": asdict(progress)}, state)
        write_whole(checkpoint, state.getvalue())
        print(f"step {progress.step}/{options.steps}  training {np.mean(losses):.4f}  "
              f"validation {validation:.4f}  best {progress.best_loss:.4f}  "
              f"{progress.cpu_seconds:.0f} s of CPU", flush=True)

    model.load_state_dict(best)
    model.eval()
    return progress


def run(main: Callable[[], None]) -> None:
    """Runs a script's main(), with a message and no traceback for what its user can put right."""
    try:
        main()
    except (FileError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted. The same command resumes from the last checkpoint.")
