"""Seeded random judgement, of every kind that may differ between the segments of a batch."""

import random

SHARES = (0.3, 0.55, 0.72, 0.83, 0.9, 0.94, 0.96, 0.97, 0.98, 0.985, 0.99, 0.995)
AVERAGES = ("volume", "simple", "geometric", "least_squares", "linear", "median")
TAILS = ("none", "carried", "exponential", "inverse_power", "weibull", "bondy", "mcclenahan")
METHODS = ("paid_chain_ladder", "reported_bf", "paid_benktander", "reported_cape_cod", "joint")


class Judge:
    """Draws blocks of assumptions for annual triangles with these origin years."""

    def __init__(self, seed, years, averages=AVERAGES):
        self.random, self.years, self.averages = random.Random(seed), list(years), averages
        self.ages = [12 * (n + 1) for n in range(len(self.years))]

    def some(self, chance, **choices):
        """Each key with this chance, and one of its values."""
        draw = self.random
        return {key: draw.choice(own) for key, own in choices.items() if draw.random() < chance}

    def factor(self, most):
        return round(self.random.uniform(1, most), 3)

    def year(self):
        return str(self.random.choice(self.years))

    def shares(self, count):
        scale = self.random.uniform(0.9, 1)
        return {str(12 * (n + 1)): share * scale for n, share in enumerate(SHARES[:count])}

    def development(self):
        draw, links, count = self.random, self.ages[:-1], len(self.ages)
        measure = draw.choice(["paid", "reported"])
        usual = self.some(
            0.4,
            average=self.averages,
            periods=[2, 3, 5],
            exclude=[[{"origin": self.years[1], "age": 12}], [{"diagonal": self.years[2]}]],
            factors=[{measure: {str(draw.choice(links)): self.factor(1.3)}}],
            credibility=[False],
        )
        rare = self.some(
            0.12,
            exclude_high_low=[True],
            decay=[0.7, 0.9],
            smooth_from=links[1:],
            smooth_curve=["inverse_power", "weibull"],
            benchmark=[{measure: self.shares(4)}],
            floor=[1.0],
            pattern=[{measure: self.shares(count)}, {measure: self.shares(count + 2)}],
            pooled_variance_from=links,
            errors=["murphy"],
            stray_tolerance=[0.01],
        )
        return usual | rare

    def cashflows(self):
        return self.some(0.5, rate=[self.factor(1.05) - 1], inflation_stress=[0.02])

    def tail(self):
        if self.random.random() < 0.5:
            stated = {"paid": self.factor(1.2)} | self.some(0.6, reported=[self.factor(1.05)])
            ages = [*self.ages[-3:], self.ages[-1] - 6, self.ages[-1] + 24]
            return stated | self.some(0.4, from_age=ages, std_error=[0.02])
        return self.some(0.7, method=TAILS) | self.some(
            0.25,
            fit_from=[24, 36],
            fit_to=[48, 60],
            attachment_age=self.ages[-3:],
            horizon_months=[60, 240],
            origins=[2],
        )

    def expected(self):
        by_origin = [{self.year(): {"loss_ratio": 0.9}}, {"1970": {"loss_ratio": 0.5}}]
        return self.some(0.5, loss_ratio=[0.6, 0.75]) | self.some(
            0.2,
            origins=by_origin,
            trend=[0.03, -0.01],
            decay=[0.75],
            level_of=[self.year()],
            rate_changes=[{f"{self.year()}-07-01": 0.08}],
            reforms=[{self.year(): 0.85}],
        )

    def selection(self):
        weights = {name: self.factor(3) for name in self.random.sample(METHODS, 2)}
        by_origin = [{self.year(): {"ultimate": 900}}, {self.year(): {"weights": weights}}]
        return self.some(0.5, weights=[weights], origins=by_origin)

    def origins(self):
        choices = {
            "tail": [self.tail()],
            "development": [self.some(1, periods=[3, 4], average=self.averages)],
        }
        rare = {
            "expected": [{"decay": 0.5}],
            "cashflows": [{"rate": 0.06}],
            "clark": [{"curve": "weibull"}],
        }
        return {self.year(): self.some(0.7, **choices) | self.some(0.15, **rare) for _ in range(2)}

    def block(self):
        """One segment's judgement."""
        sections = (self.development, self.tail, self.expected, self.selection, self.cashflows)
        usual = self.some(0.8, **{section.__name__: [section()] for section in sections})
        rare = self.some(0.3, origins=[self.origins()], movement=[{"order": "loss_ratio_first"}])
        return usual | rare
