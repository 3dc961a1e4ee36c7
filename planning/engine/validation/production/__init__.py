"""The rules of production, in the order in which they are checked."""

from planning.engine.validation.production import netting, operations, orders, supply

RULES = (
    netting.nothing_extra,
    supply.needs,
    supply.purchases,
    operations.capable,
    operations.one_at_a_time,
    operations.batches,
    operations.work_in_progress,
    operations.outputs,
    supply.demands,
    supply.shares,
    supply.lots,
    supply.takes,
    orders.goods,
    orders.service,
    orders.cancellations,
    orders.reasons,
    orders.summary,
)
