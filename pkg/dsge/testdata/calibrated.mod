% A closed form that sets a parameter, a permanent tax, and irreversible investment.
var c k n i;
varexo tax;
parameters alpha beta delta psi;
alpha = 1/3; beta = 0.98; delta = 0.05;

model;
  i = k - (1 - delta)*k(-1);
  c + max(i, 0.6*delta*k(-1)) = k(-1)^alpha*n^(1 - alpha);
  psi*c = (1 - alpha)*(k(-1)/n)^alpha*min(1, 1.5 - n);
  c(+1)/c = beta*(1 + (1 - tax(+1))*(alpha*(k/n(+1))^(alpha - 1) - delta));
end;

steady_state_model;
  n = 1/3;
  ratio = (alpha/((1/beta - 1)/(1 - tax) + delta))^(1/(1 - alpha));
  k = ratio*n;
  i = delta*k;
  c = ratio^alpha*n - i;
  psi = (1 - alpha)*ratio^alpha/c;
end;

initval; tax = 0.3; end;
steady;
endval; tax = 0.1; end;
steady;
shocks; var tax; periods 1:4; values 0.3; end;
simul(periods = 200);
