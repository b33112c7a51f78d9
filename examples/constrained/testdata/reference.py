"""Writes people.csv, and SciPy's answers for it at two bounds."""
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

here, rng = Path(__file__).parent, np.random.default_rng(1)
attribute = rng.integers(2, size=80)
features = (rng.normal(size=(80, 3)) - attribute[:, None] * [1, 0.5, 0]).round(3)
label = features @ [1, 1, -1] + 2 * rng.normal(size=80) > 0
np.savetxt(here / "people.csv", np.column_stack((features, attribute, label)), "%g", ",", header="a,b,c,attribute,label", comments="")

design = np.column_stack((np.ones(80), features))
slope = (attribute - attribute.mean()) @ design / 80
answers = []
for bound in 0.02, 10:
    sides = [dict(type="ineq", fun=lambda w, s=s: bound - s * slope @ w, jac=lambda w, s=s: -s * slope) for s in (1, -1)]
    fit = minimize(lambda w: np.mean(np.logaddexp(0, design @ w) - label * (design @ w)), np.zeros(4), method="SLSQP",
                   jac=lambda w: design.T @ (expit(design @ w) - label) / 80, constraints=sides, options=dict(ftol=1e-16))
    answers.append([bound, *fit.x])
np.savetxt(here / "answers.csv", answers, "%.10f", ",", header="bound,intercept,a,b,c", comments="")
