"""The search's parameters. They are relative to the plant at hand, so none needs setting."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # Temperatures, as shares of the mean work per demand.
    hot: float = 1.8
    cold: float = 0.05

    # One step.
    mean_removed: float = 8.0  # stops
    longest_string: float = 4.5
    split_share: float = 0.1  # of steps that insertion part loads freely
    noise_share: float = 0.02
    small_noise_share: float = 0.5  # on a plant of a few demands, whose best plan greedy choices often miss
    short_share: float = 0.5  # of steps that begin at an unserved demand, if there is one
    time_cost: float = 0.5  # the most that a loader's time is priced at, as a share of the plan's work per busy second
    split_tax: float = 0.7  # the most that a part load's price is raised by, since the rest needs a trip too

    # While demands are unserved.
    penalty_step: float = 0.02  # how much a demand's weight grows with each step that leaves it out
    drift: float = 2.0  # how much worse than the best the shortfall may get, in demands of mean priority
    drift_until: float = 0.8  # share of a cycle
    on_time_share: float = 0.75  # of the time that is spent before late deliveries are planned

    # Subproblems.
    subproblem_demands: int = 1500
    whole_plant_demands: int = 600  # up to here each thread searches the whole plan
    route_lines: float = 40.0  # of a busy route in one window of time
    sweeps: int = 100  # over the whole plan, in one cycle
    sweep_s_per_demand: float = 5e-5  # cutting and merging must stay a small share of the time

    # A cycle cools once from hot to cold. It lasts until the time is up, or on a small plant for so many steps.
    cycle_steps_per_pair: float = 80.0  # times the demands squared
    least_cycle_steps: int = 4000
    patience: int = 8  # cycles without a gain that end the search

    def temperature(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** min(progress, 1.0)
