"""Trains the network of upmix5's learned separation (docs/models.md)."""

from torch import Tensor

from data.draws import Random, one_of
from steering import loss, network
from steering.examples import batch_of, fixed_batches
from steering.run import Run
from steering.scenes import KINDS

VALIDATION_BATCH = 8


def main() -> None:
    run = Run(__doc__, steps=24000, batch=10, learning_rate=6e-3, weight_decay=0.03,
              validate_every=2000)
    model = network.Network()

    def batch_loss(random: Random) -> Tensor:
        records = [one_of(random, run.records) for _ in range(run.options.batch)]
        batch = batch_of(random, records, run.analysers, network.INPUTS)
        return loss.total(loss.terms(model, batch, loss.any_settings(random, batch)))

    def validation_loss() -> float:
        total, report = 0.0, []
        for number, kind in enumerate(KINDS):
            for encoded in False, True:
                records = [record for record in run.held_out
                           if record["kind"] == number and record["encoded"] == encoded]
                misplaced = 0.0
                for count, batch in fixed_batches(records, VALIDATION_BATCH, run.analysers,
                                                  network.INPUTS):
                    parts = loss.terms(model, batch, loss.right_settings(batch))
                    total += count * float(loss.total(parts))
                    misplaced += count / len(records) * float(parts["misplaced"])
                if records:
                    report.append(f"{kind.__name__}{' Lt/Rt' * encoded} {100 * misplaced:.1f}")
        print("misplaced, %:", ", ".join(report))
        return total / len(run.held_out)

    run.fit(model, network.KIND, network.VERSION, batch_loss, validation_loss)
