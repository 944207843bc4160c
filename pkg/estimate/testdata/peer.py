"""Print, as JSON, what statsmodels and linearmodels estimate from the files in a folder.

Each case holds coefficients and standard errors by hearth's names, and any other statistics.
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from linearmodels import IV2SLS, IVGMM, PanelOLS

cases: dict[str, dict[str, dict[str, float]]] = {}


def keep(case: str, fit: Any, errors: Any = None, **statistics: float) -> None:
    if errors is None:
        errors = fit.bse if hasattr(fit, "bse") else fit.std_errors
    names = [
        re.sub(r" \*\* ", "^", name).replace("[T.", "[").replace("Intercept", "intercept").replace("np.", "")
        for name in fit.params.index
    ]
    cases[case] = {
        "estimates": dict(zip(names, fit.params, strict=True)),
        "errors": dict(zip(names, errors, strict=True)),
        "statistics": statistics,
    }


def least_squares(wages: pd.DataFrame, psid: pd.DataFrame) -> None:
    formula = "np.log(wage) ~ experience + I(experience ** 2) + C(education) + union * gender + weeks:south"
    for kind, model in {"ols": smf.ols(formula, psid), "wls": smf.wls(formula, psid, weights=psid.weeks)}.items():
        fit = model.fit()
        keep(kind, fit, r_squared=fit.rsquared, adjusted_r_squared=fit.rsquared_adj)
        keep(f"{kind} robust", model.fit(cov_type="HC1"))
        keep(f"{kind} cluster", model.fit(cov_type="cluster", cov_kwds={"groups": psid.id}))
    groups = wages[["nr", "year"]].to_numpy()
    keep("ols two-way", smf.ols("lwage ~ educ + union + married", wages).fit(cov_type="cluster", cov_kwds={"groups": groups}))


def fixed_effects(wages: pd.DataFrame) -> None:
    panel = wages[wages.hours > 1500].set_index(["nr", "year"])
    for kind, effects, weights in [("fe", "", None), ("fe weighted", "", panel.hours), ("fe two-way", " + TimeEffects", None)]:
        model = PanelOLS.from_formula(f"lwage ~ 1 + expersq + union + married + EntityEffects{effects}", panel, weights=weights)
        keep(kind, model.fit())
        keep(f"{kind} robust", model.fit(cov_type="robust"))
        if not effects:
            keep(f"{kind} cluster", model.fit(cov_type="clustered", cluster_entity=True, group_debias=True))


def instruments(mroz: pd.DataFrame) -> None:
    working = mroz[mroz.inlf == 1]
    formula = "lwage ~ 1 + exper + [educ ~ motheduc + fatheduc + huseduc]"
    model = IV2SLS.from_formula(formula, working)
    fit = model.fit(cov_type="unadjusted", debiased=True)
    first = smf.ols("educ ~ exper + motheduc + fatheduc + huseduc", working)
    outside = "motheduc = 0, fatheduc = 0, huseduc = 0"
    keep("iv", fit, j=fit.sargan.stat, **{"first_stage_f:educ": first.fit().f_test(outside).fvalue})
    hansen = IVGMM.from_formula(formula, working).fit().j_stat.stat
    strength = first.fit(cov_type="HC1").f_test(outside).fvalue
    keep("iv robust", model.fit(cov_type="robust", debiased=True), j=hansen, **{"first_stage_f:educ": strength})
    keep("iv cluster", model.fit(cov_type="clustered", clusters=working.age, debiased=True))
    keep("iv weighted", IV2SLS.from_formula(formula, working, weights=working.hours).fit(cov_type="robust", debiased=True))

    keep("gmm one-step", model.fit(cov_type="robust"))
    kinds: dict[str, dict[str, Any]] = {"robust": {}, "kernel": {"kernel": "bartlett", "bandwidth": 4}}
    for kind, settings in kinds.items():
        gmm = IVGMM.from_formula(formula, working, weight_type=kind, center=True, **settings)
        for steps, limit in {"two-step": 2, "iterated": 100}.items():
            fit = gmm.fit(iter_limit=limit, tol=1e-16, cov_type=kind, center=True, **settings)
            keep(f"gmm {steps} {kind}", fit, j=fit.j_stat.stat)
    clustered = {"clusters": working.age, "center": True}
    fit = IVGMM.from_formula(formula, working, weight_type="clustered", **clustered).fit(cov_type="clustered", **clustered)
    ages = working.age.nunique()
    keep("gmm two-step clustered", fit, fit.std_errors * np.sqrt(ages / (ages - 1)))


def likelihoods(wages: pd.DataFrame) -> None:
    formula = "union ~ educ + exper + married + black"
    # statsmodels applies the (n-1)/(n-k) of least squares to clustered likelihoods; Stata and hearth do not.
    undo = np.sqrt((len(wages) - 5) / (len(wages) - 1))
    for kind, model in {"probit": smf.probit(formula, wages), "logit": smf.logit(formula, wages)}.items():
        fit = model.fit(disp=False, tol=1e-12)
        keep(kind, fit, log_likelihood=fit.llf, aic=fit.aic, bic=fit.bic)
        scores = model.score_obs(fit.params)
        if kind == "logit":
            keep("logit outer", fit, np.sqrt(np.diag(np.linalg.inv(scores.T @ scores))))
        keep(f"{kind} robust", model.fit(disp=False, tol=1e-12, cov_type="HC0"))
        fit = model.fit(disp=False, tol=1e-12, cov_type="cluster", cov_kwds={"groups": wages.nr})
        keep(f"{kind} cluster", fit, fit.bse * undo)
    weighted = smf.glm(formula, wages, family=sm.families.Binomial(), var_weights=wages.hours)
    keep("logit weighted", weighted.fit(cov_type="HC0", tol=1e-13))


def main(folder: Path) -> None:
    wages, psid, mroz = (pd.read_csv(folder / f"{name}.csv") for name in ("wagepan", "PSID7682", "mroz"))
    least_squares(wages, psid)
    fixed_effects(wages)
    instruments(mroz)
    likelihoods(wages)
    json.dump(cases, sys.stdout, default=float)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
