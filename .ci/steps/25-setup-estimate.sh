# statsmodels and linearmodels are the peers of the estimators.
need_python econometrics statsmodels==0.15.0 linearmodels==7.1
