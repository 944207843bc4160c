// Start-of-period timing, a history, and shocks with leads and lags.
var c k z y;
varexo e;
predetermined_variables k;
parameters alpha beta delta;
alpha = 0.3; beta = 0.96; delta = 0.1;

model;
  # return_next = alpha*y(+1)/k(+1) + 1 - delta;
  y = exp(z)*k^alpha;
  k(+1) = y - c + (1 - delta)*k - 0.1*(y - STEADY_STATE(y));
  1/c = beta*return_next/c(+1);
  z = 0.5*z(-1) + 0.3*z(-3) + e + 0.5*e(-2) + 0.1*e(+2);
end;

initval; k = 3; c = 1; y = 1.3; end;
steady;
histval; k(0) = 2; z(0) = 0.02; z(-2) = -0.05; e(-1) = 0.03; end;
later = [0.01; -0.03
         2e-2];
shocks; var e; periods 4, 6:7, 9:11; values (0.1/2), -0.02, (later); end;
perfect_foresight_setup(periods = 150);
perfect_foresight_solver;
