/* Policy under discretion at the zero lower bound, after Gali (2015),
   Monetary Policy, Inflation, and the Business Cycle, section 5.4.1. */
var pi $\pi$ (long_name='Inflation'), x (long_name='Output gap'), i (long_name='Interest rate'), xi;
varexo r;
parameters beta kappa vartheta;
beta = 0.99; kappa = 103/600; vartheta = kappa/9;

model;
  [name='Phillips curve'] pi = beta*pi(+1) + kappa*x;
  [name='IS curve']       x = x(+1) - (i - pi(+1) - r);
  xi = -kappa*pi - vartheta*x;
  [name='Lower bound', mcp='i > 0'] xi = 0;
end;

initval; r = 1; i = 1; end;
steady;
shocks; var r; periods 1:6; values -1; end;
perfect_foresight_setup(periods = 20);
perfect_foresight_solver(lmmcp);
