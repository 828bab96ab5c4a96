"""Trains the matrix detector (docs/models.md), with a twin of
dsp/upmix/learned/matrix-detector.c."""

from torch import Tensor, nn
from torch.nn import functional

from data.draws import Random, chance, one_of
from gguf_file import Array
from steering.bridge import FEATURES, LEFT, REAL, RIGHT
from steering.examples import Batch, batch_of, fixed_batches
from steering.layers import WEIGHT_FLOOR, BandLayer, band_weights, rectified
from steering.run import Run
from steering.wideners import widened

KIND, VERSION = "matrix", 1
UNITS = 32
STRONGEST_VOTE, PRIOR_S, MEMORY_S = 16, 0.3, 5
# The C code goes by the level in dBFS. Scenes have none, so here the side must be within 50 dB.
FAINTEST_SIDE = 1e-5
# Most stereo is not encoded, so to be wrong about that counts so many times.
STEREO_WEIGHT = 2
# Real records, and stereo with effects on it, are what is most easily mistaken.
RELEASED_SHARE, WIDENED_SHARE = 0.12, 0.25
# Half of the examples are this short, which teaches a quick verdict at little cost.
SHORT_STEPS, LONG_STEPS = 16, 48
VALIDATION_BATCH = 10


class Detector(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.embed, self.trace = BandLayer(FEATURES, UNITS), BandLayer(UNITS, UNITS)
        self.judge, self.vote = nn.Linear(UNITS, UNITS), nn.Linear(UNITS, 2)

    def forward(self, features: Tensor, covariances: Tensor, step_s: Tensor) -> Tensor:
        """The belief after each step: scenes by steps."""
        power = covariances[LEFT] + covariances[RIGHT]
        weights = band_weights(power)
        weights = weights / (weights.sum(2, keepdim=True) + WEIGHT_FLOOR)
        traces = rectified(self.trace(rectified(self.embed(features.flatten(0, 2)))))
        pooled = (weights[:, :, None] @ traces.view(*power.shape, UNITS))[:, :, 0]
        votes, sureness = self.vote(self.judge(pooled).relu()).unbind(2)

        side = (power / 2 - covariances[REAL]).sum(2)
        heard = side > FAINTEST_SIDE * power.sum(2).mean(1, keepdim=True)
        seconds = step_s[:, None] * sureness.sigmoid() * heard
        growth = (seconds.cumsum(1) / MEMORY_S).exp()
        votes = STRONGEST_VOTE * (votes / STRONGEST_VOTE).tanh()
        beliefs: Tensor = ((growth * seconds * votes).cumsum(1)
                           / ((growth * seconds).cumsum(1) + growth * PRIOR_S))
        return beliefs


def loss_of(beliefs: Tensor, batch: Batch) -> Tensor:
    encoded = batch.encoded[:, None].expand_as(beliefs).float()
    return functional.binary_cross_entropy_with_logits(
        beliefs, encoded, STEREO_WEIGHT + (1 - STEREO_WEIGHT) * encoded)


def main() -> None:
    run = Run(__doc__, steps=10000, batch=16, learning_rate=6e-3, weight_decay=0.02,
              validate_every=1000)
    model = Detector()
    released = [record for record in run.records if record["released"]] or run.records

    def draw(random: Random) -> Array:
        record = one_of(random, released if chance(random, RELEASED_SHARE) else run.records)
        if not record["encoded"] and chance(random, WIDENED_SHARE):
            record = record.copy()
            record["covariances"] = widened(random, record["covariances"])
        return record

    def batch_loss(random: Random) -> Tensor:
        records = [draw(random) for _ in range(run.options.batch)]
        batch = batch_of(random, records, run.analysers, FEATURES,
                         one_of(random, [SHORT_STEPS, LONG_STEPS]))
        return loss_of(model(batch.features, batch.covariances, batch.step_s), batch)

    def validation_loss() -> float:
        total, verdicts = 0.0, []
        for count, batch in fixed_batches(run.held_out, VALIDATION_BATCH, run.analysers, FEATURES):
            beliefs = model(batch.features, batch.covariances, batch.step_s)
            total += count * float(loss_of(beliefs, batch))
            verdicts += [*zip(batch.encoded.tolist(), (beliefs[:, -1] > 0).tolist())]
        print(f"missed {verdicts.count((True, False))}, wrongly found "
              f"{verdicts.count((False, True))}, of {len(verdicts)}")
        return total / len(run.held_out)

    run.fit(model, KIND, VERSION, batch_loss, validation_loss)
